// Package bayes completes a matrix while it learns how much to regularize.
//
// It minimizes ½‖P_Ω(xV − A)‖² plus a ridge on both factors, over x with V eliminated, by the
// steps of dprgt-acc under exact mixing. Between short stages the ridges are set afresh by
// variational Bayes, from the noise that the residual shows. Each direction gets its own, which switches
// it off until it stands out from that noise. On noisy data this settles. On exact data the
// residual and the ridges fall together to nothing, and directions come on strongest first.
package bayes

import (
	"errors"
	"hash/crc32"
	"math"
	"runtime"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Config must be the same on all agents, but for Columns and Threads.
type Config struct {
	Robust    bool             // the noise is Student-t
	Columns   problems.Columns // not all zero
	RowCounts []float64        // of all agents' entries
	Rank      int
	Offsets   []float64 // first values for the rows' offsets, or nil to fit none on either side
	Starts    int       // at least 1
	// Tolerance bounds the stationarity, and 0 has no end. A fit to noisy data may stop far above it unless Strict.
	Tolerance float64
	Strict    bool
	// Graded data, such as ratings, is known not to be exact, which saves looking twice.
	Graded bool
	// ShowEvery, unless 0, is the updates between samples that have a Point.
	ShowEvery int
	Seed      uint64
	Threads   int
	Network   *comm.Network
}

// Method is one agent's part, a spmd.Method that measures itself. Each step is one pass over the
// data, and every agent makes the same decisions from the same sums.
type Method struct {
	config Config
	data   *data
	blocks *blocks
	stream *dense.Stream
	unlike bool // the agents' processors round differently

	control       [controls]float64
	current, best *estimate
	momentum      *optim.Momentum
	// gradient and curvature, the mean square of what multiplies each column of x, belong to current.
	gradient, curvature, direction []float64
	trial, work                    []float64
}

// The places in Method.control.
const (
	fraction = iota // of the direction, for the next trial; 0 to evaluate x under new ridges
	slope           // along the direction
	gain            // the factor on the preconditioner
	steps           // of this stage
	blocked         // 1 once the blocks are the preconditioner
	blockAge        // steps until they are summed again
	led             // 1 once agent 0 thinks for all
	draws           // of random columns
	updates
	// The rest belong to the course of the run.
	phase
	reference // the variance when it last fell, or the least stationarity of a polish
	accuracy  // at which a stage ends
	latest    // the variance at the last stage
	idle      // stages or steps since reference changed
	calm      // those of them since a direction last grew
	drift     // of the shares, over the last stage
	retries   // of this start
	pressed   // the directions that pressing last sought to have on
	pressure  // the share of the variance that it assumes
	started
	controls
)

// New returns the method. Unless its State is about to be restored, Begin must follow.
func New(c Config) *Method {
	d := newData(c)
	size := len(d.gradient)
	path := float64(crc32.ChecksumIEEE([]byte(runtime.GOARCH + kernel.Path())))
	paths := []float64{path, -path}
	c.Network.Max(paths)
	return &Method{
		config: c, data: d, blocks: newBlocks(d), stream: dense.NewStream(c.Seed, "directions"),
		unlike:  paths[0] != -paths[1],
		current: newEstimate(d), best: newEstimate(d), momentum: optim.NewMomentum(size),
		gradient: make([]float64, size), curvature: make([]float64, d.width), direction: make([]float64, size),
		trial: make([]float64, size), work: make([]float64, size),
	}
}

// Begin makes the first pass, at an orthonormal start, and forgets any earlier run.
func (m *Method) Begin(start *mat.Dense) {
	d := m.data
	clear(m.best.all)
	m.control[started] = 0
	for i, count := range d.rowCounts {
		row := m.current.x[i*d.width:][:d.width]
		floats.ScaleTo(row[:d.r], min(count, 1), start.RawRowView(i))
		if d.hasOffsets() {
			row[d.r], row[d.r+1] = 1, m.config.Offsets[i]
		}
	}
	m.open()
	_ = m.Step(-1) // A failure shows in the objective.
}

// Step makes one pass, and decides on the next.
func (m *Method) Step(k int) error {
	c, e := &m.control, m.current
	c[updates] = float64(k + 1)
	dense.Add(m.trial, e.x, -c[fraction], m.direction)
	renew := c[blocked] != 0 && c[blockAge] <= 0
	var slack []float64
	if renew {
		slack = m.blocks.slackRoom()
	}
	value := m.data.evaluate(m.trial, e, slack, m.spike())
	if renew {
		m.blocks.sum(e)
		c[blockAge] = blockLife
	}

	switch {
	case c[fraction] == 0 || m.descended(value):
		m.accept(value)
		m.proceed()
	case c[fraction] > 1e-3:
		c[fraction] /= 4
	default: // The past steps mislead, or only rounding is left.
		c[fraction], c[gain], c[steps] = 0, c[gain]/2, c[steps]+longestStage/3
		m.momentum.Drop()
	}
	m.follow()
	if !dense.Finite(e.figures[objective]) {
		c[phase] = finished
		return manifold.ErrNotFinite
	}
	return nil
}

// descended judges a trial. Where rounding hides the change of the objective, the slopes decide.
func (m *Method) descended(value float64) bool {
	c, before := &m.control, m.current.figures[objective]
	if math.Abs(value-before) < 1e-14*math.Sqrt(before*m.data.energy) {
		return kernel.Dot(m.data.gradient, m.direction) > -c[slope]
	}
	return value <= before-1e-4*c[fraction]*c[slope]
}

// accept moves to the trial, and sets the next direction.
func (m *Method) accept(value float64) {
	c, d, e := &m.control, m.data, m.current
	for k := range m.curvature {
		if m.curvature[k] = 1; k < d.r {
			m.curvature[k] = d.columnSquare(k).weighted
		}
	}
	if c[fraction] > 0 {
		m.learn()
		c[steps]++
		c[blockAge]--
	}
	copy(e.x, m.trial)
	copy(m.gradient, d.gradient)
	copy(m.direction, m.gradient)
	m.momentum.RemoveExplained(m.direction)
	m.precondition(m.direction)
	floats.Scale(c[gain], m.direction)
	m.momentum.AddSteps(m.direction)
	c[fraction], c[slope] = 1, kernel.Dot(m.direction, m.gradient)

	_, weakest := e.weakest(d, certainShare)
	f := e.figures
	f[objective], f[misfit], f[steepness] = value, d.totals[squares], dense.Norm(m.gradient)
	f[stationarity] = math.Sqrt(math.Abs(c[slope]) / d.entries / (weakest*weakest + f[noise]))
	f[concentration] = d.totals[spikes] / max(f[misfit], 1e-300)
}

// learn adds the step to the trial to the momentum, and adapts the gain. It destroys direction and gradient.
func (m *Method) learn() {
	step, change := m.direction, m.gradient
	floats.Scale(-m.control[fraction], step)
	dense.Add(change, m.data.gradient, -1, change)
	copy(m.work, change)
	m.precondition(m.work)
	curvature := kernel.Dot(step, change)
	if ratio := curvature / kernel.Dot(m.work, change); curvature > 1e-280 && ratio > 0 && dense.Finite(ratio) {
		m.momentum.Remember(step, change, curvature)
		m.control[gain] = ratio
	}
}

// precondition divides g by the blocks, or else by a diagonal that takes every column of V to be typical.
func (m *Method) precondition(g []float64) {
	if m.control[blocked] != 0 {
		m.blocks.divide(g)
		return
	}
	w, ridge := m.data.width, m.current.rowRidge
	for i, count := range m.data.rowCounts {
		row := g[i*w:][:w]
		for k := range row {
			row[k] /= ridge[k] + count*(ridge[w+k]+m.curvature[k]) + 1e-280
		}
	}
}

// follow keeps unlike processors together, which might otherwise judge a step differently and
// then expect different messages: all take over what agent 0 made of the sums.
func (m *Method) follow() {
	if !m.unlike && m.control[led] == 0 {
		return
	}
	for _, part := range [][]float64{m.control[:], m.current.all, m.best.all, m.direction} {
		if m.data.network.Rank() > 0 {
			clear(part)
		}
		m.data.network.Sum(part)
	}
	m.control[led] = 1
}

// State is all that the next step depends on.
func (m *Method) State() [][]float64 {
	return append(m.momentum.State(), m.control[:], m.current.all, m.best.all, m.gradient, m.direction, m.blocks.storage())
}

// Restore takes the method back to the values of a State.
func (m *Method) Restore(state []float64) error {
	if rest, ok := optim.Fill(m.State(), state); !ok || len(rest) > 0 {
		return errors.New("the snapshot is not that of this completion")
	}
	return nil
}

// FirstRank is the width that a start needs, under a ceiling on the rank.
func FirstRank(ceiling int, offsets bool) int { return ceiling }
