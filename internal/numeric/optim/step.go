package optim

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/manifold"
)

// StepRule is what the automatic step knows of one of the paper's methods.
type StepRule struct {
	// stable is the αL at which it stops converging on a Euclidean quadratic, given the least eigenvalue of Wᵗ.
	stable func(least float64) float64
	// drift is how much faster than under DPRGT unlike agents part.
	drift     float64
	vanishing bool // the step must fall with the iterations
}

// The rules of the three families. REXTRA's correction mixes by (I + W)/2, which has half the gap.
var (
	Tracking = StepRule{func(least float64) float64 { return (1 + least) * (1 + least) / 2 }, 1, false}
	Extra    = StepRule{func(least float64) float64 { return (5 + 3*least) / 4 }, 2, false}
	Descent  = StepRule{func(least float64) float64 { return 1 + least }, 1, true}
)

// neighbourhood is the part of a comm.Network that the automatic step uses.
type neighbourhood interface {
	Rank() int
	Graph() *comm.Graph
	Max(values []float64)
}

// Gap is 1 − σ₂ᵗ.
func Gap(g *comm.Graph, t int) float64 { return 1 - math.Pow(g.Sigma2(), float64(t)) }

// WeakestMixing is the most of the agents' disagreement that dprgt-acc lets a mixing leave.
const WeakestMixing = 0.1

// ExactIsCheaper compares dprgt-acc's two ways of mixing, for points of so many
// values. Chebyshev mixing runs twice an update: for x and for s.
func ExactIsCheaper(g *comm.Graph, size int) bool {
	mean, polynomial := g.Cost(size, WeakestMixing)
	return mean <= 2*polynomial
}

// DividingPays reports whether dprgt-acc, mixing exactly, gains by dividing the rows of a d x r point. An update then
// takes more short sums, which on a long ring would outlast the work that they save.
func DividingPays(g *comm.Graph, d, r int) bool {
	const shortSums, secondsSaved = 16, 50e-9 // in an update; the second for each value of x
	sum, _ := g.Cost(r*r, WeakestMixing)
	return WorthSlicing(d*r) && shortSums*sum < secondsSaved*float64(d*r)
}

// Step is the same on all agents, given the norm L of each one's Hessian and of
// its difference from the mean. It keeps within three limits: the method's
// stability, the pull of an agent's neighbours on it, and the spectral gap, past
// which unlike agents drift apart faster than they mix.
func (l StepRule) Step(network neighbourhood, rounds int, lipschitz, unlikeness float64) float64 {
	g := network.Graph()
	t, pull, neighbours := float64(rounds), 0.0, g.Neighbours(network.Rank())
	for _, other := range neighbours {
		pull += t / float64(1+max(len(neighbours), len(g.Neighbours(other))))
	}
	if len(neighbours) == 0 {
		pull = 1
	}
	least, _ := g.Spectrum()
	inverse := []float64{max(
		lipschitz/(0.8*l.stable(min(math.Pow(least, t), 0))),
		lipschitz/(2*pull),
		max(l.drift*unlikeness, lipschitz/8)/Gap(g, rounds),
	)}
	if network.Max(inverse); inverse[0] == 0 {
		return 1 // All data is zero.
	}
	return 1 / inverse[0]
}

// Schedule returns the steps for a problem of which nothing is known but Evaluate.
// The first call, which all agents must make, measures the curvature at start.
// It takes the agents to be wholly unlike.
func (l StepRule) Schedule(m manifold.Manifold, p manifold.Problem, network any, start *mat.Dense,
	rounds int) func(k int) float64 {
	const passes = 20
	graphed, ok := network.(neighbourhood)
	if !ok {
		panic(fault.Input("the Step is nil, and choosing one needs a *comm.Network, not a %T: give a Step", network))
	}
	start, step := mat.DenseCopyOf(start), 0.0
	return func(k int) float64 {
		if step == 0 {
			probe := NewProbe(NewModel(m, p), start)
			lipschitz := probe.Norm(passes) + probe.Pull
			step = l.Step(graphed, rounds, lipschitz, lipschitz)
		}
		if l.vanishing {
			return step / math.Sqrt(float64(k+1))
		}
		return step
	}
}
