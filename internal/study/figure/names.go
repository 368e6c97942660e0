package figure

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"dprg-mpi/internal/cli/option"
)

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
	primary, derived := rank(runs, first, all)

	names := make([][]string, len(runs))
	separates := func(key string, onlyAlike bool) bool {
		for i := range runs {
			for j := range i {
				if a, b := labels[i][key], labels[j][key]; a != b && a != "" && b != "" &&
					(!onlyAlike || slices.Equal(names[i], names[j])) {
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

// rank divides the keys into those that a legend always names, and the others, most telling first.
func rank(runs []Run, first []string, keys map[string]bool) (primary, derived []string) {
	roles := map[string]option.Role{"agents": option.Iterates}
	for _, run := range runs {
		for _, f := range run.Flags {
			roles[f.Key()] = f.Role
		}
	}
	var byRole [option.Invocation + 1][]string
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		role, declared := roles[key]
		if !declared {
			role = option.Effort
		}
		if !slices.Contains(first, key) {
			role = max(role, option.Objective)
			byRole[role] = append(byRole[role], key)
		}
	}
	return slices.Concat(first, byRole[option.Objective]), slices.Concat(byRole[option.Tuning:]...)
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
