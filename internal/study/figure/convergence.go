package figure

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/store/results"
)

// Run is a finished run, with its name in the legend.
type Run struct {
	Name    string
	Summary *results.Summary
	Trace   []results.Row
	Flags   []option.Flag // of its command, which say what each setting bears on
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
	least := math.Inf(1)
	for _, other := range all {
		if maps.Equal(run.objective(), other.objective()) {
			for _, row := range other.Trace {
				least = min(least, row[results.Objective])
			}
		}
	}
	return least
}

// objective returns the facts that two runs share if they minimize the same function.
func (r Run) objective() map[string]string {
	settings := r.Summary.Settings
	facts := map[string]string{"problem": r.Summary.Problem, "agents": fmt.Sprint(r.Summary.Agents)}
	for _, f := range r.Flags {
		// A flag that an older run lacks was off.
		if value := settings[f.Key()]; f.Role == option.Objective && value != nil && value != false {
			facts[f.Name] = fmt.Sprint(value)
		}
	}
	if settings["data"] == "" {
		facts["seed"] = fmt.Sprint(settings["seed"])
	}
	return facts
}

func describe(s *results.Summary) map[string]any {
	facts := map[string]any{"problem": s.Problem, "algorithm": s.Algorithm, "agents": s.Agents}
	maps.Copy(facts, s.Settings)
	return facts
}
