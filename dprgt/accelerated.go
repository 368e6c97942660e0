package dprgt

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/iterate"
	"dprg-mpi/internal/kernel"
)

const (
	// Each mixing multiplies disagreement by a factor between these two.
	weakestMixing, strongestMixing = 0.1, 1e-6
	// trackingError is the error that mixing may leave in the tracker, relative to it.
	trackingError = 0.3
	// longestStep bounds the trust radius. Projection is trustworthy about that far.
	longestStep = 1
	// refreshEvery is how often an exact sum clears the tracker of rounding drift.
	refreshEvery = 50
)

// Accelerated is one agent's dprgt-acc: DPRGT with Chebyshev mixing M, the
// problem's preconditioner H, and momentum.
//
//	v  = H⁻¹s + momentum, no longer than the trust radius
//	x⁺ = P(M(x − αv))
//	s⁺ = M(s + grad f_i(x⁺) − grad f_i(x))
//
// It is this project's extension, outside the theorems of the paper. All agents
// must start from one point.
type Accelerated struct {
	config   Config
	model    *iterate.Model
	momentum *momentum
	weak     bool      // Config.Rounds is too few for the mixing that momentum needs
	before   []float64 // what a weak mixing started from

	x, direction *mat.Dense
	// These hold a gradient and then the problem's curvature statistics.
	local, tracked, unmixed []float64
	gradient, tracker       *mat.Dense // the heads of local and tracked

	control        [controls]float64
	message        []float64  // the next point, then the values to agree on
	point          *mat.Dense // the head of message
	step, change   *mat.Dense // of x and of the tracker, over the last update
	work, improved *mat.Dense
}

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

// NewAccelerated returns dprgt-acc. It is fastest on a manifold.Preconditioned problem.
func NewAccelerated(c Config) *Accelerated {
	if c.Step == nil {
		c.Step = func(int) float64 { return 1 }
	}
	d, r := c.Manifold.Dims()
	a := &Accelerated{config: c, model: iterate.NewModel(c.Manifold, c.Problem), momentum: newMomentum(d * r), x: mat.DenseCopyOf(c.Start)}
	size := d*r + len(a.model.Curvature())
	a.local, a.tracked, a.unmixed = make([]float64, size), make([]float64, size), make([]float64, size)
	a.message = make([]float64, d*r+shared)
	head := func(values []float64) *mat.Dense { return mat.NewDense(d, r, values[:d*r]) }
	a.gradient, a.tracker, a.point = head(a.local), head(a.tracked), head(a.message)
	for _, m := range []**mat.Dense{&a.direction, &a.step, &a.change, &a.work, &a.improved} {
		*m = dense.Like(a.x)
	}
	a.control = [controls]float64{agreedStationarity: math.Inf(1), radius: longestStep, gain: 1}
	if needed := c.Network.Degree(weakestMixing); c.Rounds > 0 && c.Rounds < needed {
		// The step must stay within the spectral gap that is left.
		shrink := 1 / math.Cosh(math.Acosh(1/weakestMixing)*float64(c.Rounds)/float64(needed))
		a.weak, a.control[gain] = true, (1-shrink)/4
	}
	return a
}

// Step makes update k.
func (a *Accelerated) Step(k int) error {
	if k == 0 {
		a.track(true)
		a.aim()
	}
	step, change := dense.Data(a.step), dense.Data(a.change)
	copy(step, dense.Data(a.x))
	copy(change, dense.Data(a.tracker))

	err := a.move(a.config.Step(k))
	a.track((k+1)%refreshEvery == 0)

	dense.Add(step, dense.Data(a.x), -1, step)
	dense.Add(change, dense.Data(a.tracker), -1, change)
	if !a.weak {
		a.learn()
	}
	a.aim()
	return err
}

// move sets x = P(M(x − αv)). On the way the agents agree on the shared controls.
func (a *Accelerated) move(alpha float64) error {
	point := dense.Data(a.point)
	dense.Add(point, dense.Data(a.x), -alpha, dense.Data(a.direction))
	copy(a.message[len(point):], a.control[:shared])
	a.mix(a.message, shared)
	copy(a.control[shared:], a.message[len(point):])
	return a.config.Manifold.Project(a.x, a.point)
}

// track brings the tracked gradient and curvature to the present x, and readies the preconditioner.
func (a *Accelerated) track(exactly bool) {
	network, size := a.config.Network, len(dense.Data(a.x))
	dense.Add(a.unmixed, a.tracked, -1, a.local)
	a.model.Gradient(a.gradient, a.x)
	copy(a.local[size:], a.model.Curvature())
	dense.Add(a.unmixed, a.unmixed, 1, a.local)
	if exactly {
		network.Sum(floats.ScaleTo(a.tracked, 1/float64(network.Size()), a.local))
	} else {
		copy(a.tracked, a.unmixed)
		a.mix(a.tracked, 0)
	}
	a.control[stationarity] = a.model.Prepare(a.x, a.tracker, a.tracked[size:])

	// What mixing removed shows how far the agents' gradients scatter. The next
	// mixing must bring that well below the gradient itself.
	dense.Add(dense.Data(a.work), a.unmixed[:size], -1, a.tracked[:size])
	if ratio := a.energy(a.work) / a.energy(a.tracker); ratio >= 0 {
		a.control[demand] = math.Sqrt(ratio) / trackingError
	}
}

// energy is gᵀH⁻¹g.
func (a *Accelerated) energy(g *mat.Dense) float64 {
	a.model.Precondition(a.improved, a.x, g)
	return kernel.Dot(dense.Data(a.improved), dense.Data(g))
}

// learn adapts the radius, the gain and the momentum to the last update. It goes
// by slopes, because differences of the objective vanish in rounding near the end.
func (a *Accelerated) learn() {
	step, change := dense.Data(a.step), dense.Data(a.change)
	curvature := kernel.Dot(step, change)
	slope := kernel.Dot(step, dense.Data(a.tracker))
	length := a.model.Length(a.step)

	if overshot := slope > curvature/2; overshot && length > 0 {
		a.control[radius] = length / 2
	} else {
		a.control[radius] = min(2*a.control[radius], longestStep)
	}
	if energy := a.energy(a.change); curvature > 1e-8*math.Abs(slope) && energy > 0 && dense.Finite(curvature/energy) {
		a.momentum.remember(step, change, curvature)
		a.control[gain] = curvature / energy
	} else { // The objective is concave here, and the past says nothing of what is ahead.
		a.momentum.drop()
		a.control[gain] = min(2*a.control[gain], 1e6)
	}
}

// aim sets the direction v of the next update.
func (a *Accelerated) aim() {
	v := dense.Data(a.direction)
	a.work.Copy(a.tracker)
	a.momentum.strip(dense.Data(a.work))
	a.model.Precondition(a.direction, a.x, a.work)
	floats.Scale(a.control[gain], v)
	a.momentum.add(v)
	a.config.Manifold.Tangent(a.direction, a.x, a.direction)
	if length := a.model.Length(a.direction); length > a.control[radius] {
		floats.Scale(a.control[radius]/length, v)
	}
}

// mix applies M, whose degree is the same on all agents.
func (a *Accelerated) mix(values []float64, shared int) {
	network, degree, mixed := a.config.Network, a.config.Rounds, values[:len(values)-shared]
	if degree == 0 {
		degree = network.Degree(max(min(1/a.control[agreedDemand], weakestMixing), strongestMixing))
	}
	if !a.weak {
		network.Accelerate(values, shared, degree)
		return
	}
	// A polynomial of low degree has eigenvalues near −1, on which tracking oscillates. (I + M)/2 has none.
	a.before = append(a.before[:0], mixed...)
	network.Accelerate(values, shared, degree)
	kernel.Combine(mixed, []float64{0.5, 0.5}, [][]float64{mixed, a.before})
}

// Stationarity is the agents' common estimate of how far from stationary they
// were before the last update.
func (a *Accelerated) Stationarity() float64 { return a.control[agreedStationarity] }

// Point is x_i.
func (a *Accelerated) Point() *mat.Dense { return a.x }

// State is all that the next step depends on.
func (a *Accelerated) State() [][]float64 {
	return append(a.momentum.state(), dense.Data(a.x), dense.Data(a.direction), a.local, a.tracked, a.control[:])
}
