package figure

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// derived are the settings that mostly follow from others, most telling first.
var derived = []string{"consensus_steps", "step_schedule", "init", "step", "tol", "max_iter", "threads", "report_every", "checkpoint_every", "adaptive_mixing"}

// NameByDifferences renames runs after the settings in which they differ. A derived
// setting, and last the old name, is added only to tell apart runs that are still alike.
func NameByDifferences(runs []Run) {
	labels, all := make([]map[string]string, len(runs)), map[string]bool{}
	for k, run := range runs {
		labels[k] = map[string]string{"": run.Name}
		for key, value := range describe(run.Summary) {
			labels[k][key], all[key] = label(key, value), true
		}
	}
	first := []string{"problem", "algorithm"}
	primary := append(first, slices.DeleteFunc(slices.Sorted(maps.Keys(all)), func(key string) bool {
		return slices.Contains(first, key) || slices.Contains(derived, key)
	})...)

	names := make([][]string, len(runs))
	separates := func(key string, onlyAlike bool) bool {
		for i := range runs {
			for j := range i {
				if a, b := labels[i][key], labels[j][key]; a != b && a != "" && b != "" && (!onlyAlike || slices.Equal(names[i], names[j])) {
					return true
				}
			}
		}
		return len(runs) == 1 && slices.Contains(first, key)
	}
	for place, key := range slices.Concat(primary, derived, []string{""}) {
		if !separates(key, place >= len(primary)) {
			continue
		}
		for k := range runs {
			if text := labels[k][key]; text != "" {
				names[k] = append(names[k], text)
			}
		}
	}
	for k := range runs {
		runs[k].Name = strings.Join(names[k], ", ")
	}
}

func label(key string, value any) string {
	if number, ok := value.(float64); ok && number != math.Trunc(number) {
		value = fmt.Sprintf("%.4g", number)
	}
	if key == "problem" || key == "algorithm" {
		return fmt.Sprint(value)
	}
	return fmt.Sprint(strings.ReplaceAll(key, "_", "-"), " ", value)
}
