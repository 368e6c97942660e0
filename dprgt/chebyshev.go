package dprgt

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

const (
	// Each mixing multiplies disagreement by a factor between these two.
	weakestMixing, strongestMixing = optim.WeakestMixing, 1e-12
	// trackingError is the error that mixing may leave in the tracker, relative to it.
	trackingError = 0.3
	// refreshEvery is how often an exact sum clears the tracker of rounding drift.
	refreshEvery = 50
)

// chebyshev is the update when M is a Chebyshev polynomial in W. Each agent then
// has an x and an s of its own, and no agent knows the objective.
type chebyshev struct {
	*Accelerated
	weak    bool      // Config.Rounds is too few for the mixing that momentum needs
	before  []float64 // what a weak mixing started from
	unmixed []float64 // the tracker before mixing

	message        []float64  // the next point, then the values to agree on
	point, scatter *mat.Dense // the heads of message and unmixed
}

func newChebyshev(a *Accelerated) *chebyshev {
	d, r := a.x.Dims()
	c := &chebyshev{Accelerated: a, unmixed: make([]float64, len(a.local)), message: make([]float64, d*r+shared)}
	c.point, c.scatter = mat.NewDense(d, r, c.message[:d*r]), mat.NewDense(d, r, c.unmixed[:d*r])
	c.weak = a.config.Rounds > 0 && a.config.Rounds < a.config.Network.Degree(weakestMixing)
	return c
}

func (c *chebyshev) update(k int) error {
	if k == 0 || c.status[restarted] != 0 {
		c.begin()
	}
	clear(c.status[:])
	c.momentum.Limit(optim.Depth)
	step, change := dense.Data(c.step), dense.Data(c.change)
	copy(step, dense.Data(c.x))
	copy(change, dense.Data(c.tracker))

	err := c.move(c.config.Step(k))
	c.track((k+1)%refreshEvery == 0)

	dense.Add(step, dense.Data(c.x), -1, step)
	dense.Add(change, dense.Data(c.tracker), -1, change)
	if !c.weak {
		c.learn(c.model.Length(c.step))
	}
	c.setDirection()
	c.setDemand()
	return err
}

func (c *chebyshev) begin() {
	if c.weak { // The step must stay within the spectral gap that is left.
		share := float64(c.config.Rounds) / float64(c.config.Network.Degree(weakestMixing))
		c.control[gain] = (1 - 1/math.Cosh(math.Acosh(1/weakestMixing)*share)) / 4
	}
	c.model.Calibrate(c.statistics(c.local), c.x)
	c.track(true)
	c.setDirection()
	c.setDemand()
}

// move sets x = P(M(x − αv)). On the way the agents agree on the shared controls.
func (c *chebyshev) move(alpha float64) error {
	point := dense.Data(c.point)
	dense.Add(point, dense.Data(c.x), -alpha, dense.Data(c.direction))
	copy(c.message[len(point):], c.control[:shared])
	c.mix(c.message, shared)
	copy(c.control[shared:], c.message[len(point):])
	return c.config.Manifold.Project(c.x, c.point)
}

// track brings the tracked gradient and curvature to the present x, and readies the preconditioner.
func (c *chebyshev) track(exactly bool) {
	network := c.config.Network
	dense.Add(c.unmixed, c.tracked, -1, c.local)
	c.evaluate()
	dense.Add(c.unmixed, c.unmixed, 1, c.local)
	if exactly {
		network.Sum(floats.ScaleTo(c.tracked, 1/float64(network.Size()), c.local))
	} else {
		copy(c.tracked, c.unmixed)
		c.mix(c.tracked, 0)
	}
	c.prepare()
}

// setDemand says how well the next mixing must work. What the last one removed shows
// how far the agents' gradients scatter, and that must end well below the gradient itself.
func (c *chebyshev) setDemand() {
	const flat, fading = 30, 0.9
	dense.Add(c.unmixed, c.unmixed, -1, c.tracked)
	energy, before := c.energy(c.tracker), c.control[demand]
	if ratio := c.energy(c.scatter) / energy; ratio >= 0 {
		c.control[demand] = math.Sqrt(ratio) / trackingError
	}
	// Where the objective is flat the momentum magnifies the gradient, and its errors with it.
	magnified := kernel.Dot(dense.Data(c.direction), dense.Data(c.tracker)) / energy / c.control[gain]
	if magnified > flat {
		c.control[demand] *= magnified * magnified
	}
	if before > flat*flat {
		c.control[demand] = max(c.control[demand], fading*min(before, 1/strongestMixing))
	}
}

// mix applies M, whose degree is the same on all agents.
func (c *chebyshev) mix(values []float64, shared int) {
	network, degree, mixed := c.config.Network, c.config.Rounds, values[:len(values)-shared]
	if degree == 0 {
		degree = network.Degree(max(min(1/c.control[agreedDemand], weakestMixing), strongestMixing))
	}
	if !c.weak {
		network.Accelerate(values, shared, degree)
		return
	}
	// A polynomial of low degree has eigenvalues near −1, on which tracking oscillates. (I + M)/2 has none.
	c.before = append(c.before[:0], mixed...)
	network.Accelerate(values, shared, degree)
	kernel.Combine(mixed, []float64{0.5, 0.5}, [][]float64{mixed, c.before})
}
