package figure

import (
	"maps"
	"math"
	"reflect"
	"slices"

	"dprg-mpi/internal/results"
)

// Run is a finished run, with its name in the legend.
type Run struct {
	Name    string
	Summary *results.Summary
	Trace   []results.Row
}

// Measures are the paper's four diagnostics, as places in a results.Row.
var Measures = []int{results.Objective, results.GradNorm, results.ConsensusError, results.Distance}

// Convergence returns a panel for each of the measures that some run has, against
// "iterations", "rounds" or "seconds".
func Convergence(runs []Run, axis string, measures ...int) (panels []Panel) {
	x := map[string]int{"iterations": results.Iteration, "rounds": results.Rounds, "seconds": results.Elapsed}[axis]
	labels := map[int]string{
		results.Objective: "objective gap", results.GradNorm: "gradient norm",
		results.ConsensusError: "consensus error", results.Distance: "distance to the solution",
	}
	if slices.ContainsFunc(runs, func(r Run) bool { return r.Summary.Optimum == nil }) {
		labels[results.Objective] = "objective gap (to the least seen)"
	}
	for _, measure := range measures {
		panel, empty := Panel{XLabel: axis, YLabel: labels[measure], LogY: true}, true
		for _, run := range runs {
			curve, floor := Curve{Name: run.Name}, 0.0
			if measure == results.Objective {
				floor = optimum(run, runs)
			}
			for _, row := range run.Trace {
				y := row[measure] - floor
				if measure == results.ConsensusError && row[results.Iteration] <= 1 && y < 1e-13 {
					y = 0 // The agents start together.
				}
				curve.X, curve.Y, empty = append(curve.X, row[x]), append(curve.Y, y), empty && !(y > 0)
			}
			panel.Curves = append(panel.Curves, curve)
		}
		if !empty || measure == measures[len(measures)-1] && panels == nil {
			panels = append(panels, panel)
		}
	}
	return panels
}

// optimum is the known least objective, or else the least that any run on the same problem saw.
func optimum(run Run, all []Run) float64 {
	if run.Summary.Optimum != nil {
		return *run.Summary.Optimum
	}
	problem := func(r Run) (facts []any) {
		described := describe(r.Summary)
		for _, key := range []string{
			"problem", "agents", "rank", "data", "columns", "drop_columns", "center", "standardize", "metric", "largest",
			"ridge", "biases", "transpose", "samples", "dim", "decay", "rows", "cols", "oversampling", "noise",
		} {
			facts = append(facts, described[key])
		}
		if described["data"] == "" {
			facts = append(facts, described["seed"])
		}
		return facts
	}
	least := math.Inf(1)
	for _, other := range all {
		if reflect.DeepEqual(problem(run), problem(other)) {
			for _, row := range other.Trace {
				least = min(least, row[results.Objective])
			}
		}
	}
	return least
}

func describe(s *results.Summary) map[string]any {
	facts := map[string]any{"problem": s.Problem, "algorithm": s.Algorithm, "agents": s.Agents}
	maps.Copy(facts, s.Settings)
	return facts
}
