package algorithm

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/dprgt"
)

// Plan is an algorithm with the automatic choices made. Asked is never written to.
type Plan struct {
	Algorithm *Algorithm
	Asked     Options
	Defaults          // with the values that were given in their places
	Step      float64 // known once the problem is prepared
}

// Choose returns the plan for a task. If the run is resumed, earlier names the algorithm
// that wrote the checkpoint, and task may be nil.
func Choose(asked Options, task Task, earlier string) *Plan {
	a := named(asked.Algorithm)
	if a == nil {
		a = automatic(asked, task, earlier)
	}
	if completion, ok := task.(Completion); ok && a == Accelerated && asked.LeftToItself() {
		a = completion.Favourite()
	}
	p := &Plan{Algorithm: a, Asked: asked, Defaults: a.Defaults(asked)}
	p.Schedule = cmp.Or(asked.Schedule, p.Schedule)
	p.ConsensusSteps = *cmp.Or(asked.ConsensusSteps, &p.ConsensusSteps)
	p.MaxIter = *cmp.Or(asked.MaxIter, &p.MaxIter)
	p.ReportEvery = *cmp.Or(asked.ReportEvery, &p.ReportEvery)
	return p
}

func automatic(asked Options, task Task, earlier string) *Algorithm {
	if earlier != "" {
		if a := named(earlier); a != nil && a.Suits != nil {
			return a
		}
		return Accelerated // The checkpoint is then refused as another algorithm's.
	}
	all := slices.Concat(completions, Offered)
	return all[slices.IndexFunc(all, func(a *Algorithm) bool { return a.Suits != nil && a.Suits(asked, task) })]
}

// RecordedName is the algorithm's name in a checkpoint.
func (p *Plan) RecordedName() string {
	if p.Algorithm.StandsIn {
		return acceleratedName
	}
	return p.Algorithm.Name
}

// Choices returns what the plan made of the flags, by their names. It leaves out the step, which depends on the data.
func (p *Plan) Choices() map[string]any {
	choices := map[string]any{
		"algorithm": p.Algorithm.Name, "step-schedule": p.Schedule, "max-iter": p.MaxIter, "report-every": p.ReportEvery,
	}
	if p.ConsensusSteps > 0 {
		choices["consensus-steps"] = p.ConsensusSteps
	}
	if p.RecordedName() == acceleratedName { // What a resumed run must repeat; Report has the last word.
		choices["mixing"] = string(dprgt.Exact)
		if p.Asked.chebyshev() {
			choices["mixing"] = string(dprgt.Chebyshev)
		}
	}
	return choices
}

// config is the part of a method's configuration that the flags settle.
func (p *Plan) config(a Agent, start *mat.Dense) dprgt.Config {
	c := dprgt.Config{
		Manifold: a.Task.Manifold(), Problem: a.Task.Objective(), Network: a.Network, Start: start,
		Rounds: p.ConsensusSteps, Step: func(int) float64 { return p.Step }, Mixing: dprgt.Mixing(p.Asked.Mixing),
	}
	if p.Schedule == "sqrt" {
		c.Step = func(k int) float64 { return p.Step / math.Sqrt(float64(k+1)) }
	}
	return c
}
