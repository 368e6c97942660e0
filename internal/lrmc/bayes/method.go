// Package bayes completes a matrix by variational Bayesian PCA, with automatic relevance determination
// (Ilin and Raiko, JMLR 11, 2010). docs/bayes.md has the model, the updates and the rules.
//
// A run alternates two moves. Within a stage, L-BFGS finds the posterior means of x, with those of V
// eliminated (descent.go). Between stages, the noise, the priors and the posterior variances are
// estimated again, which sets the ridges of the next stage (infer.go). schedule.go says when a
// stage and an attempt end, and restart.go whether another attempt is worth making.
package bayes

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Config must be the same on all agents, but for Columns and Threads.
type Config struct {
	Columns   problems.Columns // not all zero
	RowCounts []float64        // of all agents' entries
	Rank      int              // the ceiling on the working rank
	Offsets   []float64        // first values for the rows' offsets, or nil to fit none on either side
	Robust    bool             // the noise is Student-t, and not Gaussian
	Starts    int              // at least 1
	// Tolerance bounds the stationarity, and 0 has no end. A fit to noisy data may stop far above it unless Strict.
	Tolerance float64
	Strict    bool
	// Graded data, such as ratings, is known not to be exact, so no restart looks for an exact fit.
	Graded bool
	// ShowEvery, unless 0, is the updates between samples that have a Point, which then has Rank columns.
	ShowEvery int
	Seed      uint64
	Threads   int
	Network   *comm.Network
}

// Method is one agent's part, a spmd.Method that measures itself. Each step is one pass over the data.
// All agents make the same calls, and the same decisions from the same sums.
type Method struct {
	config Config
	data   *data
	stream *dense.Stream

	current *estimate
	best    *estimate // of the attempts that have ended; nil before the first
	descent *descent
	schedule
	attempts
	updates, draws int // steps made, and random columns drawn
}

// New returns the method. Begin or Restore must follow.
func New(c Config) *Method {
	return &Method{config: c, data: newData(c), stream: dense.NewStream(c.Seed, "directions")}
}

// Begin makes the first pass, at an orthonormal start of at most Rank columns, and forgets any earlier run.
func (m *Method) Begin(start *mat.Dense) {
	d := m.data
	_, rank := start.Dims()
	m.best, m.descent, m.attempts, m.draws = nil, nil, attempts{starts: 1}, 0
	m.adopt(d.newEstimate(rank))
	for i, count := range d.rowCounts {
		row := m.current.x[i*d.width:][:d.width]
		floats.ScaleTo(row[:rank], min(count, 1), start.RawRowView(d.slice.First+i))
		if d.offsets {
			row[rank], row[rank+1] = 1, m.config.Offsets[d.slice.First+i]
		}
	}
	if m.config.Robust {
		d.weighValues(m.current)
	}
	m.open()
	_ = m.Step(-1) // A failure shows in the objective.
}

// adopt makes e the current estimate, and fits the work space to its rank.
func (m *Method) adopt(e *estimate) {
	m.current = e
	if m.descent == nil || m.data.rank != e.rank() {
		blocked := m.descent != nil && m.descent.blocks != nil
		m.data.setRank(e.rank())
		if m.descent = newDescent(m.data); blocked {
			m.descent.useBlocks()
		}
	}
}

// Step makes one pass, and decides on the next.
func (m *Method) Step(k int) error {
	m.updates = k + 1
	var err error
	if m.descent.step(m.current) && dense.Finite(m.current.objective) {
		err = m.advance()
	}
	if !dense.Finite(m.current.objective) {
		err = manifold.ErrNotFinite
	}
	if err != nil {
		m.phase = finished
	}
	return err
}
