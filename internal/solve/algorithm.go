package solve

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgd"
	"dprg-mpi/dprgt"
	"dprg-mpi/spmd"
)

const accelerated = "dprgt-acc"

// algorithm is what a solve needs to know of a method.
type algorithm struct {
	build   func(dprgt.Config) spmd.Method
	exact   bool // it converges at a constant step
	maxIter int
	// stable is the αL at which it stops converging on a Euclidean quadratic,
	// given the least eigenvalue of Wᵗ.
	stable func(least float64) float64
}

var algorithms = map[string]algorithm{
	accelerated: {func(c dprgt.Config) spmd.Method { return dprgt.NewAccelerated(c) }, true, 10_000, nil},
	"dprgt":     {func(c dprgt.Config) spmd.Method { return dprgt.New(c) }, true, 1_000_000, trackingLimit},
	"drgta":     {func(c dprgt.Config) spmd.Method { return dprgt.NewRetracted(c) }, true, 1_000_000, trackingLimit},
	"rextra":    {func(c dprgt.Config) spmd.Method { return dprgt.NewRextra(c) }, true, 1_000_000, extraLimit},
	"dprgd":     {descent(dprgd.New), false, 10_000, descentLimit},
	"drdgd":     {descent(dprgd.NewRetracted), false, 10_000, descentLimit},
}

func trackingLimit(least float64) float64 { return (1 + least) * (1 + least) / 2 }
func extraLimit(least float64) float64    { return (5 + 3*least) / 4 }
func descentLimit(least float64) float64  { return 1 + least }

func descent(build func(dprgd.Config) *dprgd.Method) func(dprgt.Config) spmd.Method {
	return func(c dprgt.Config) spmd.Method {
		return build(dprgd.Config{Manifold: c.Manifold, Problem: c.Problem, Network: c.Network, Start: c.Start, Rounds: c.Rounds, Step: c.Step})
	}
}

func (a algorithm) schedule() string {
	if a.exact {
		return "constant"
	}
	return "sqrt"
}

// autoStep is the same on all agents. With L the largest curvature of any agent,
// it keeps within three limits: the method's stability, the pull of an agent's
// neighbours on it, and the spectral gap, past which unlike agents drift apart
// faster than they mix.
func (j *job) autoStep() (float64, error) {
	a, g := algorithms[j.Algorithm], j.network.Graph()
	if a.stable == nil {
		return 1, nil
	}
	lipschitz, unlikeness, err := j.instance.curvature()
	if err != nil {
		return 0, err
	}
	t, pull, neighbours := float64(*j.ConsensusSteps), 0.0, g.Neighbours(j.network.Rank())
	for _, other := range neighbours {
		pull += t / float64(1+max(len(neighbours), len(g.Neighbours(other))))
	}
	if len(neighbours) == 0 {
		pull = 1
	}
	if j.Algorithm == "rextra" {
		unlikeness *= 2 // Its correction mixes by (I + W)/2, which has half the gap.
	}
	least, _ := g.Spectrum()
	inverse := []float64{max(
		lipschitz/(0.8*a.stable(min(math.Pow(least, t), 0))),
		lipschitz/(2*pull),
		max(unlikeness, lipschitz/8)/gap(g, t),
	)}
	if j.network.Max(inverse); inverse[0] == 0 {
		return 1, nil // All data is zero.
	}
	return 1 / inverse[0], nil
}

// gap is 1 − σ₂ᵗ.
func gap(g *comm.Graph, t float64) float64 { return 1 - math.Pow(g.Sigma2(), t) }

// patience is how long a method may go without progress. A method that is not
// exact is expected to settle short of a solution.
func (j *job) patience() int {
	switch {
	case !algorithms[j.Algorithm].exact:
		return 0
	case j.Algorithm == accelerated:
		return 1000
	}
	return 5000 + int(100/gap(j.network.Graph(), float64(*j.ConsensusSteps)))
}

func (j *job) newMethod(start *mat.Dense) spmd.Method {
	step := *j.Step
	c := dprgt.Config{
		Manifold: j.instance.manifold, Problem: j.instance.problem, Network: j.network, Start: start,
		Rounds: *orElse(j.ConsensusSteps, 0), Step: func(int) float64 { return step },
	}
	if j.Schedule == "sqrt" {
		c.Step = func(k int) float64 { return step / math.Sqrt(float64(k+1)) }
	}
	if j.BatchSize > 0 {
		c.Problem = j.instance.stochastic()
	}
	return algorithms[j.Algorithm].build(c)
}
