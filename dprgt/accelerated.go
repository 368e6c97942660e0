package dprgt

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
)

// longestStep bounds the trust radius. Projection is trustworthy about that far.
const longestStep = 1

// Accelerated is one agent's dprgt-acc: DPRGT with a fast mixing M, the problem's
// preconditioner H, and momentum.
//
//	v  = H⁻¹s + momentum, no longer than the trust radius
//	x⁺ = P(M(x − αv))
//	s⁺ = M(s + grad f_i(x⁺) − grad f_i(x))
//
// Under [Exact] mixing, s is the mean gradient itself and the agents share one x,
// so only gradients travel, and a step that raises the objective is taken back.
// Either way an update costs one Evaluate.
//
// Where x is large, exact mixing also divides its rows: each agent then keeps and
// updates only its own rows of s, v and the momentum. That takes the Stiefel
// manifold, and a problem from package problems or one without a preconditioner.
//
// It is this project's extension, outside the theorems of the paper. All agents
// must start from one point.
type Accelerated struct {
	config   Config
	rows     *optim.Slice
	whole    *optim.Model // for all rows
	model    *optim.Model // for this agent's
	momentum *optim.Momentum
	mixer    mixer

	point *mat.Dense // all rows of x. The other matrices have this agent's.

	x, direction *mat.Dense
	// These hold a gradient and then the problem's curvature statistics.
	local, tracked    []float64
	gradient, tracker *mat.Dense // the heads of local and tracked

	control      [controls]float64
	status       [statuses]float64
	step, change *mat.Dense // of x and of the tracker, over the last update
	work         *mat.Dense
}

// mixer is the part of the method that depends on M.
type mixer interface{ update(k int) error }

// The places in Accelerated.control.
const (
	stationarity = iota // this agent's estimate
	demand              // by how much this agent wants disagreement shrunk
	agreedStationarity
	agreedDemand
	radius // the longest step allowed
	gain   // the factor on the preconditioner
	controls
	shared = agreedStationarity // the places whose maxima the agents agree on
)

// The places in Accelerated.status, which checkpoints of format 1 lack. All but the first are exact mixing's.
const (
	restarted = iota // 1 from a Restart until the next update
	evaluated        // 1 once tracked belongs to x
	objective        // f(x)
	magnitude        // the mean of |f_i(x)|, which sets the rounding of the objective
	apart            // 1 while the agents' points differ
	statuses
)

// NewAccelerated returns dprgt-acc. It is fastest on a manifold.Preconditioned problem.
func NewAccelerated(c Config) *Accelerated {
	c.Start = optim.Check(c.Manifold, c.Problem, c.Network, c.Start)
	if c.Step == nil {
		c.Step = func(int) float64 { return 1 }
	}
	d, r := c.Manifold.Dims()
	exactly := c.mixing(d*r) == Exact
	a := &Accelerated{config: c, whole: optim.NewModel(c.Manifold, c.Problem)}
	a.rows = optim.NewSlice(c.Network, d, exactly && optim.DividingPays(c.Network.(averager).Graph(), d, r))
	if a.model = a.whole.OnRows(a.rows); a.model == nil {
		a.rows, a.model = optim.NewSlice(c.Network, d, false), a.whole
	}
	a.point = dense.Over(a.rows.Room(r), r)
	a.point.Copy(c.Start)
	a.x, a.config.Start = dense.Over(a.rows.Of(dense.Data(a.point), r), r), nil

	m := dense.Several(4, a.rows.Count, r)
	a.direction, a.step, a.change, a.work = m[0], m[1], m[2], m[3]
	a.momentum = a.rows.Momentum(r, a.depth())
	own := a.rows.Count * r
	size := own + len(a.whole.Curvature())
	both := memory.Make[float64](2*size + trailer)
	a.tracked, a.local = both[:size], both[size:2*size] // The trailer follows local.
	a.gradient, a.tracker = dense.Over(a.local[:own], r), dense.Over(a.tracked[:own], r)
	a.control = [controls]float64{agreedStationarity: math.Inf(1), radius: longestStep, gain: 1}
	if exactly {
		a.mixer = newExact(a)
	} else {
		a.mixer = newChebyshev(a)
	}
	return a
}

// depth is the most steps that the momentum may keep. Without a preconditioner it
// must learn all of the curvature itself, so it gets what fits in 8 MB.
func (a *Accelerated) depth() int {
	if !a.model.Unconditioned() {
		return optim.Depth
	}
	return min(max(1<<19/len(dense.Data(a.point)), optim.Depth), 200)
}

// Step makes update k.
func (a *Accelerated) Step(k int) error { return a.mixer.update(k) }

// Restart forgets all but the point. Call it on every agent after changing the
// objective, or after writing another point of the manifold into Point.
func (a *Accelerated) Restart() {
	a.momentum.Drop()
	a.control = [controls]float64{agreedStationarity: math.Inf(1), radius: longestStep, gain: 1}
	a.status = [statuses]float64{restarted: 1}
}

// statistics is the problem's part of local or tracked.
func (a *Accelerated) statistics(values []float64) []float64 { return values[len(dense.Data(a.x)):] }

// evaluate fills local at x, whose rows are not divided, and returns f_i there.
func (a *Accelerated) evaluate() float64 {
	value := a.whole.Gradient(a.gradient, a.x)
	a.whole.Record(a.statistics(a.local))
	return value
}

// prepare readies the preconditioner for x.
func (a *Accelerated) prepare() {
	a.control[stationarity] = a.model.Prepare(a.x, a.tracker, a.statistics(a.tracked))
}

// energy is gᵀH⁻¹g.
func (a *Accelerated) energy(g *mat.Dense) float64 {
	a.model.Precondition(a.work, a.x, g)
	return a.model.Dots(a.work, g)[0]
}

// learn adapts the radius, the gain and the momentum to the last step, of the given length.
// It goes by slopes, because differences of the objective vanish in rounding near the end.
func (a *Accelerated) learn(length float64) {
	dots := a.model.Dots(a.step, a.change, a.tracker)
	curvature, slope := dots[0], dots[1]

	if overshot := slope > curvature/2; overshot && length > 0 {
		a.control[radius] = length / 2
	} else {
		a.control[radius] = min(2*a.control[radius], longestStep)
	}
	if energy := a.energy(a.change); curvature > 1e-8*math.Abs(slope) && energy > 0 && dense.Finite(curvature/energy) {
		a.momentum.Remember(dense.Data(a.step), dense.Data(a.change), curvature)
		a.control[gain] = curvature / energy
		if a.model.Unconditioned() && a.status[evaluated] != 0 {
			// That is the reciprocal of the stiffest curvature that the step met, and would starve
			// the soft directions. The ratio of the lengths is bolder, and a bad step is taken back.
			a.control[gain] = length / a.model.Length(a.work)
		}
	} else { // The objective is concave here, and the past says nothing of what is ahead.
		a.momentum.Drop()
		a.control[gain] = min(2*a.control[gain], 1e6)
	}
}

// setDirection sets the direction v of the next update.
func (a *Accelerated) setDirection() {
	v := dense.Data(a.direction)
	copy(dense.Data(a.work), dense.Data(a.tracker))
	a.momentum.RemoveExplained(dense.Data(a.work))
	a.model.Precondition(a.direction, a.x, a.work)
	floats.Scale(a.control[gain], v)
	a.momentum.AddSteps(v)
	a.model.Manifold().Tangent(a.direction, a.x, a.direction)
	length := a.model.Length(a.direction)
	if length > a.control[radius] {
		floats.Scale(a.control[radius]/length, v)
	}
	if a.model.Unconditioned() { // The full step is the best guess at the distance that is left.
		a.control[stationarity] = length
	}
}

// Mixing is how the method mixes: Exact or Chebyshev.
func (a *Accelerated) Mixing() Mixing {
	if _, ok := a.mixer.(*exact); ok {
		return Exact
	}
	return Chebyshev
}

// Stationarity is the agents' common estimate of how far from stationary they
// were before the last update.
func (a *Accelerated) Stationarity() float64 { return a.control[agreedStationarity] }

// Point is x_i.
func (a *Accelerated) Point() *mat.Dense { return a.point }
