package paper

import (
	"fmt"
	"math"
	"strings"

	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/store/results"
)

// curve is an algorithm on a variant, at the β̂ that the search chose for the algorithm.
type curve struct {
	name string
	beta float64
	*results.Result
	alone *results.Result // at the β̂ that is best for this variant alone
	// finals is the judged measure at the end, on each of the experiment's seeds.
	finals []float64
}

// trial is one point of a grid, for grid.csv.
type trial struct {
	figure      int
	curve       string
	beta, score float64
}

// search runs every variant at every β̂, and keeps the β̂ whose worst variant is
// best: the paper tunes it once for each algorithm.
func (r *reproduction) search(e *experiment, algorithm string) ([]*curve, error) {
	rule, least := e.rule(algorithm), math.Inf(1)
	curves := make([]*curve, len(e.variants))
	for k, v := range e.variants {
		curves[k] = &curve{name: strings.ToUpper(algorithm)}
		if len(e.variants) > 1 {
			curves[k].name += ", " + v.name
		}
	}
	for _, beta := range rule.grid(r.Quick) {
		runs, worst := make([]*results.Result, len(curves)), math.Inf(-1)
		for k, c := range curves {
			var err error
			if runs[k], err = r.solve(e, algorithm, e.variants[k], beta, e.request.Seed); err != nil {
				return nil, err
			}
			score := e.score(runs[k])
			worst = max(worst, score)
			r.trials = append(r.trials, trial{e.figure, strings.TrimSpace(c.name + " " + e.title), beta, score})
			if c.alone == nil || score < e.score(c.alone) {
				c.alone = runs[k]
			}
		}
		if worst < least {
			least = worst
			for k, c := range curves {
				c.beta, c.Result = beta, runs[k]
			}
		}
	}
	return curves, r.repeat(e, algorithm, curves[0])
}

// repeat runs a curve again at its β̂ on the experiment's other seeds, each with its own data and start.
func (r *reproduction) repeat(e *experiment, algorithm string, c *curve) error {
	c.finals = []float64{final(c.Result, e.judge)}
	for k := 1; k < e.seeds; k++ {
		run, err := r.solve(e, algorithm, e.variants[0], c.beta, e.request.Seed+uint64(k))
		if err != nil {
			return err
		}
		c.finals = append(c.finals, final(run, e.judge))
	}
	return nil
}

func (r *reproduction) solve(e *experiment, algorithm string, v variant, beta float64, seed uint64) (*results.Result,
	error) {
	r.done++
	r.Log.Status(r.done, float64(r.done)/float64(r.total), func() string {
		return fmt.Sprintf("run %d of %d: figure %d, %s, beta %.3g", r.done, r.total, e.figure, algorithm, beta)
	})
	o := e.request
	o.Algorithm, o.Graph.Name, o.Graph.EdgeProb, o.ConsensusSteps, o.Seed = algorithm, v.graph, v.edgeProb, &v.t, seed
	o.Step, o.Schedule = new(beta*e.rule(algorithm).factor), "constant"
	o.Tol, o.MaxIter, o.ReportEvery = 0, &e.iterations, new(max(e.iterations/100, 1))
	return solve.Local(e.agents, &o, r.Host)
}

// score is the mean of log₁₀ of the judged measure, weighted towards the end: it
// rewards a low final error and, among runs that reach rounding level, reaching it soon.
func (e *experiment) score(run *results.Result) float64 {
	var sum, weights float64
	for _, row := range run.Trace {
		weight := row[results.Iteration] * row[results.Iteration]
		sum, weights = sum+weight*math.Log10(max(row[e.judge], 1e-12)), weights+weight
	}
	return sum / weights
}
