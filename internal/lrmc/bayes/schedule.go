package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
)

type phase int

const (
	opening   phase = iota // a start is being evaluated, before anything is known of V
	learning               // each stage sets the ridges anew
	polishing              // they are final, and the steps go on to the tolerance
	finished
)

// schedule is how far the present phase has come.
type schedule struct {
	phase   phase
	record  float64 // the least residual variance so far; in polishing, the least stationarity
	stalled int     // stages since that record; in polishing, steps
	drift   float64 // the most that a relevance moved in the last stage
}

// longestStage bounds the steps of a stage.
const longestStage = 30

// open readies the pass at a start whose columns have the length 1. Nothing is known of V yet, so a
// plain ridge stands in for its prior. It shrinks a typical column by a quarter. Ratings are mostly noise, and a
// direction that follows it takes longer to fade than a true one takes to grow, so theirs shrink by two thirds.
func (m *Method) open() {
	const offsetRidge = 5 // as if a column had so many more entries
	openingRidge := 0.3   // for each entry of a typical column
	if m.config.Graded {
		openingRidge = 2
	}
	d := m.data
	e := &estimate{x: m.current.x, scales: m.current.scales, directions: make([]direction, d.rank)}
	for i := range d.rowCounts {
		floats.Scale(math.Sqrt(d.rows.lines), e.x[i*d.width:][:d.rank])
	}
	for k := range e.directions {
		e.directions[k].column.constant = openingRidge * d.entries / d.cols.lines
	}
	e.columnOffsetRidge = offsetRidge
	m.current, m.descent.blocks = e, nil
	m.enter(opening)
}

// enter begins a phase, with a pass at x.
func (m *Method) enter(next phase) {
	m.schedule = schedule{phase: next, record: math.MaxFloat64}
	m.descent.reset()
}

// advance decides what follows an accepted point.
func (m *Method) advance() error {
	d, e := m.data, m.current
	switch {
	case m.phase == opening:
		e.stationarity = 1
		m.infer(e.residualVariance(d))
		m.enter(learning)
	case m.phase == polishing:
		m.polish()
	case e.fitsWithin(d, m.config.Tolerance) && e.stationarity <= m.config.Tolerance:
		m.conclude()
	case !m.stageSolved() && m.descent.steps < longestStage:
		m.considerBlocks()
	case m.annealedInVain():
		m.restart()
	case m.creeping():
		m.conclude()
	case m.crowded():
		return m.widen()
	case !m.settled():
		m.nextStage()
	case m.annealing():
		m.stopAnnealing()
	default:
		m.conclude()
	}
	return nil
}

// stageSolved reports whether what is left of the stage's descent is a small share of the posterior variance of x.
// Pruned directions do not count: under a high --rank their share would leave the others unsolved.
func (m *Method) stageSolved() bool {
	const share = 0.05
	return m.descent.slope <= share*m.current.noise*m.data.rows.lines*float64(max(m.current.count(active), 1))
}

// creeping reports whether the fit is exact to six digits, but has directions that the entries leave open. Only
// the vanishing ridges move those, so the stationarity would never fall.
func (m *Method) creeping() bool {
	d, e := m.data, m.current
	return e.noise < 1e-12*d.energy/d.entries && d.visibleRank(e) > 0
}

// considerBlocks turns to the block preconditioner once a stage has cost about as much as summing the blocks does,
// or when the stages of a long run are not solved at once. In a very long run they only seem to be, since the diagonal
// understates the way that is left in rows with few entries. The stages of ratings are many, but easy.
func (m *Method) considerBlocks() {
	const longRun, veryLongRun = 25, 100
	slowStage := m.descent.steps >= max(4, m.data.width/2)
	slowRun := m.descent.steps >= 2 && m.updates >= longRun || m.updates >= veryLongRun
	if slowStage || slowRun && !m.config.Graded {
		m.descent.useBlocks()
	}
}

// nextStage estimates the hyperparameters again.
func (m *Method) nextStage() {
	const (
		lastStep = 0.7   // of the direction, taken without a pass to check it
		stagnant = 0.995 // of the record, above which σ² has not fallen
	)
	d, e := m.data, m.current
	if m.stageSolved() {
		dense.Add(e.x, e.x, -lastStep, m.descent.direction)
	}
	if m.config.Robust {
		d.reweigh(e)
	}
	seen, before := e.residualVariance(d), slices.Clone(e.directions)
	m.infer(seen * m.cool())

	m.stalled, m.drift = m.stalled+1, 0
	if seen < stagnant*m.record {
		m.record, m.stalled = seen, 0
	}
	for k, now := range e.directions {
		m.drift = max(m.drift, math.Abs(now.relevance-before[k].relevance))
	}
	if m.annealing() && e.count(sure) >= m.sought {
		m.stopAnnealing() // Another direction that came in now would not have had time to turn to what is left.
	}
	m.descent.reset()
	m.considerBlocks()
}

// settled reports whether the hyperparameters have stopped moving. The wait gives a pruned direction
// time to turn to what is left.
func (m *Method) settled() bool {
	const wait, longestWait, steady = 6, 40, 0.015
	return m.stalled >= wait && m.drift < steady || m.stalled >= longestWait
}

// polish ends the run at the tolerance, or when the steps no longer approach it.
func (m *Method) polish() {
	const patience = 300
	distance := m.current.stationarity
	if m.stalled++; distance < m.record {
		m.record, m.stalled = distance, 0
	}
	if m.config.Tolerance > 0 && (distance <= m.config.Tolerance || m.stalled > patience) {
		m.phase = finished
	}
	m.considerBlocks()
}
