package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/dense"
)

// The values of control[phase].
const (
	opening   = iota // a start is being evaluated, before anything is known of V
	learning         // the ridges follow the noise
	pressing         // they stand for less noise than is seen, to bring out weak directions
	polishing        // they are final, and the steps go on to the tolerance
	finished
)

const (
	// A stage ends when its next step is this small a share of the posterior variance of x; a last stage at the second.
	roughly, closely = 0.05, 0.003
	longestStage     = 30
	// lastStep shortens the step that ends a stage, which no pass checks.
	lastStep = 0.7
	// blockLife is the number of steps for which the blocks serve.
	blockLife = 10

	// From one stage to the next the variance falls at most to fastestFall. Below
	// swiftFall it is still the optimizer's error, and above slowestFall it has stopped.
	fastestFall, swiftFall, slowestFall = 1e-3, 0.7, 0.995
	// pressure is the share of the variance that pressing assumes.
	pressure = 0.3
	// Concentrated is the share of the misfit in its few large residuals that suggests a local minimum. Gaussian noise has 0.02.
	Concentrated = 0.35
)

// open readies the pass at a new start, under a moderate ridge.
func (m *Method) open() {
	d, e := m.data, m.current
	for i := range d.rowCounts {
		floats.Scale(math.Sqrt(d.rows.lines), e.x[i*d.width:][:d.r])
	}
	for _, part := range [][]float64{e.figures, e.rowRidge, e.columnRidge, e.share, e.strength} {
		clear(part)
	}
	floats.AddConst(d.entries/d.cols.lines/2, e.columnRidge[:d.r])
	floats.AddConst(5, e.columnRidge[d.r:d.coefficients])
	m.control[started]++
	m.control[retries], m.control[blocked] = 0, 0
	m.enter(opening)
}

// enter begins a phase, with a pass at x.
func (m *Method) enter(next float64) {
	c := &m.control
	c[phase], c[reference], c[latest], c[idle], c[calm] = next, math.MaxFloat64, 0, 0, 0
	m.beginStage()
}

func (m *Method) beginStage() {
	c := &m.control
	c[fraction], c[gain], c[steps], c[blockAge] = 0, 1, 0, 0
	clear(m.direction)
	m.momentum.Drop()
}

// proceed decides what follows an accepted point.
func (m *Method) proceed() {
	c, d, e := &m.control, m.data, m.current
	switch c[phase] {
	case opening:
		e.figures[stationarity] = 1
		m.tune(max(e.variance(d), m.leastVariance()), false)
		m.enter(learning)
	case learning, pressing:
		m.learnOn()
	case polishing:
		m.polishOn()
	}
}

// leastVariance is that of the rounding in a residual.
func (m *Method) leastVariance() float64 { return 1e-31 * m.data.energy / m.data.entries }

// learnOn goes on with the stage, or begins the next, or concludes.
func (m *Method) learnOn() {
	c, d, e := &m.control, m.data, m.current
	left, bound := c[slope]/(e.figures[noise]*d.rows.lines*float64(d.r)), roughly
	if m.settled() {
		bound = closely
	}
	switch {
	case e.fitsWithin(d, m.config.Tolerance) && e.figures[stationarity] <= m.config.Tolerance:
		m.conclude()
	case left > bound && c[steps] < longestStage:
		m.considerBlocks()
	case !m.settled():
		if left <= bound {
			dense.Add(e.x, e.x, -lastStep, m.direction)
		}
		m.nextStage()
	case c[phase] == pressing:
		m.enter(learning)
	default:
		m.conclude()
	}
}

// considerBlocks turns to the blocks once a stage has cost as much as summing them does.
func (m *Method) considerBlocks() {
	if c := &m.control; c[blocked] == 0 && m.blocks.size > 0 && int(c[steps]) >= max(4, m.data.width/2) {
		c[blocked], c[blockAge] = 1, 0
	}
}

func (m *Method) nextStage() {
	c, e := &m.control, m.current
	seen := max(e.variance(m.data), m.leastVariance())
	assumed := seen
	if c[phase] == pressing {
		assumed *= pressure
	}
	growing := m.tune(max(assumed, fastestFall*e.figures[noise]), seen < swiftFall*c[latest])
	c[latest], c[idle], c[calm] = seen, c[idle]+1, c[calm]+1
	if seen < slowestFall*c[reference] {
		c[reference], c[idle], c[calm] = seen, 0, 0
	} else if growing {
		c[calm] = 0
	}
	m.beginStage()
}

// settled reports whether the noise has stopped falling. A direction that is off needs some stages to turn to what is left.
func (m *Method) settled() bool {
	const short, long, longest = 2, 6, 40
	c := &m.control
	on, _ := m.current.weakest(m.data, foundShare)
	return c[calm] >= long || c[calm] >= short && on == m.data.r || c[idle] >= longest
}

// spike is the squared residual that counts as large, or 0 if the next pass need not look.
func (m *Method) spike() float64 {
	if m.config.Graded || m.control[phase] != learning || !m.settled() {
		return 0
	}
	return 10 * m.current.figures[misfit] / m.data.entries
}

// conclude keeps the current estimate if it is the best, and tries again or goes to the end.
func (m *Method) conclude() {
	c, d := &m.control, m.data
	if m.answer() == m.current {
		copy(m.best.all, m.current.all)
	}
	if !m.best.fitsWithin(d, max(exactWithin, m.config.Tolerance)) {
		if !m.config.Graded && m.retry() {
			return
		}
		if int(c[started]) < m.config.Starts {
			for k := range d.r {
				m.redraw(k)
			}
			m.open()
			return
		}
	}
	copy(m.current.all, m.best.all)
	if m.enter(finished); m.config.Tolerance == 0 || m.config.Strict && m.best.figures[stationarity] > m.config.Tolerance {
		m.enter(polishing)
	}
}

// retry tests whether what looks like noise is a local minimum, if there is cause to think so.
func (m *Method) retry() bool {
	const mostRedraws, pressed = 2, 3
	c, d, e := &m.control, m.data, m.current
	on, _ := e.weakest(d, certainShare)
	switch {
	case d.entries < 1.1*float64(on)/float64(d.r)*d.unknowns():
		return false
	case e.figures[concentration] > Concentrated && c[retries] < mostRedraws:
		// A direction that came on late has caught on a few rows or columns.
		c[retries]++
		m.rotate()
		for k := max(on-int(c[retries]), 0); k < d.r; k++ {
			m.redraw(k)
		}
		_, weakest := e.weakest(d, certainShare)
		m.tune(e.figures[noise]+weakest*weakest, false)
		m.enter(learning)
	case on < d.r && c[retries] < pressed && d.entries > 1.1*d.unknowns():
		c[retries] = pressed
		m.enter(pressing)
	default:
		return false
	}
	return true
}

// polishOn ends the run at the tolerance, or when the steps no longer approach it.
func (m *Method) polishOn() {
	const patience = 300
	c, distance := &m.control, m.current.figures[stationarity]
	if c[idle]++; distance < c[reference] {
		c[reference], c[idle] = distance, 0
	}
	if m.config.Tolerance > 0 && (distance <= m.config.Tolerance || c[idle] > patience) {
		c[phase] = finished
	}
	m.considerBlocks()
}
