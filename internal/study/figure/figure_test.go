package figure

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"testing"

	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/store/results"
)

func run(name, algorithm, graph string, step float64, trace ...results.Row) Run {
	flags := []option.Flag{{Name: "graph"}, {Name: "step", Role: option.Tuning}}
	return Run{name, &results.Summary{Problem: "pca",
		Algorithm: algorithm, Settings: map[string]any{"graph": graph, "step": step}}, trace, flags}
}

func TestTheLegendNamesWhatDiffers(t *testing.T) {
	for want, runs := range map[string][]Run{
		"pca, dprgt":                          {run("a", "dprgt", "ring", 1)},
		"graph ring|graph star":               {run("a", "dprgt", "ring", 1), run("b", "dprgt", "star", 2)},
		"dprgt, graph ring|dprgd, graph star": {run("a", "dprgt", "ring", 1), run("b", "dprgd", "star", 2)},
		"step 0.25|step 2":                    {run("a", "dprgt", "ring", 0.25), run("b", "dprgt", "ring", 2)},
		"a|b":                                 {run("a", "dprgt", "ring", 1), run("b", "dprgt", "ring", 1)},
	} {
		NameByDifferences(runs)
		var names []string
		for _, r := range runs {
			names = append(names, r.Name)
		}
		if got := strings.Join(names, "|"); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestGapsAreToTheLeastSeenAndUnknownDistancesAreLeftOut(t *testing.T) {
	nan := math.NaN()
	panels := Convergence([]Run{
		run("a", "dprgt", "ring", 1, results.Row{0, 0, 3, -1, 1, 0, nan}, results.Row{5, 1, 8, -4, 0, 0.1, nan}),
		run("b", "dprgd", "ring", 1, results.Row{0, 0, 3, -2, 1, 0, nan}),
	}, "rounds", Measures...)
	if gap := panels[0].Curves; len(panels) != 3 || !slices.Equal(gap[0].X, []float64{3, 8}) ||
		!slices.Equal(gap[0].Y, []float64{3, 0}) || gap[1].Y[0] != 2 {
		t.Fatalf("got %+v", panels)
	}
	for path, magic := range map[string]string{"f.png": "\x89PNG", "f.SVG": "<?xml", "f.pdf": "%PDF"} {
		var file bytes.Buffer
		if err := (Figure{Panels: append(panels, Panel{LogY: true})}).Write(&file, path); err != nil ||
			!strings.HasPrefix(file.String(), magic) {
			t.Errorf("%s begins %.5q; error %v", path, file.String(), err)
		}
	}
}
