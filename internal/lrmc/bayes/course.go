package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
)

// The values of control[phase].
const (
	opening   = iota // a start is being evaluated, before anything is known of V
	pressing         // as seeking, but the ridges stand for less noise than is seen
	seeking          // the ridges follow the noise, and let directions come on readily, as exact data needs
	learning         // they follow it, and keep directions off that predict nothing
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
	// Pressing assumes a share of the variance that falls by this factor in each stage, down to the least.
	pressureFall, leastPressure = 0.85, 0.3
	// Concentrated is the share of the misfit in its few large residuals that suggests a local minimum.
	// Gaussian noise has 0.02.
	Concentrated = 0.35
)

// open readies the pass at a new start, under a ridge so heavy that weak directions start small:
// one that follows the noise takes longer to fade than a true one takes to grow.
func (m *Method) open() {
	d, e := m.data, m.current
	for i := range d.rowCounts {
		floats.Scale(math.Sqrt(d.rows.lines), e.x[i*d.width:][:d.r])
	}
	for _, part := range [][]float64{e.figures, e.rowRidge, e.columnRidge, e.share, e.strength} {
		clear(part)
	}
	floats.AddConst(2*d.entries/d.cols.lines, e.columnRidge[:d.r])
	floats.AddConst(5, e.columnRidge[d.r:d.coefficients])
	m.control[started]++
	m.control[retries], m.control[pressed], m.control[blocked] = 0, 0, 0
	m.enter(opening)
}

// enter begins a phase, with a pass at x.
func (m *Method) enter(next float64) {
	c := &m.control
	c[accuracy] = roughly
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
		if m.enter(seeking); m.config.Graded {
			m.enter(learning)
		}
	case pressing, seeking, learning:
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
	left, bound := c[slope]/(e.figures[noise]*d.rows.lines*float64(d.r)), c[accuracy]
	if m.settled() {
		bound = min(bound, closely)
		if e.figures[concentration] > Concentrated && e.fitsWithin(d, exactWithin) {
			bound = 0 // A few barely determined rows lag behind, and only a long stage brings them in.
		}
	}
	switch {
	case e.fitsWithin(d, m.config.Tolerance) && e.figures[stationarity] <= m.config.Tolerance:
		c[phase] = learning // The phases are alike by now.
		m.conclude()
	case left > bound && c[steps] < longestStage:
		m.considerBlocks()
	case c[phase] == seeking && !m.pressedOn():
		m.conclude() // What pressing brought out was noise.
	case !m.settled():
		if left <= bound {
			dense.Add(e.x, e.x, -lastStep, m.direction)
		}
		m.nextStage()
	case c[phase] < learning:
		m.enter(learning)
	default:
		m.conclude()
	}
}

// considerBlocks turns to the blocks once a stage has cost as much as summing them does, or the run is no easy one.
func (m *Method) considerBlocks() {
	const easyUpdates = 25
	c := &m.control
	slow := int(c[steps]) >= max(4, m.data.width/2) || !m.config.Graded && c[updates] >= easyUpdates
	if slow && c[blocked] == 0 && m.blocks.size > 0 {
		c[blocked], c[blockAge] = 1, 0
	}
}

func (m *Method) nextStage() {
	c, e := &m.control, m.current
	seen := max(e.variance(m.data), m.leastVariance())
	assumed := seen
	if c[phase] == pressing {
		c[pressure] = max(c[pressure]*pressureFall, leastPressure)
		assumed *= c[pressure]
	}
	growing, moved := m.tune(max(assumed, fastestFall*e.figures[noise]), seen < swiftFall*c[latest])
	m.adaptAccuracy(seen)
	c[latest], c[idle], c[calm], c[drift] = seen, c[idle]+1, c[calm]+1, moved
	if seen < slowestFall*c[reference] {
		c[reference], c[idle], c[calm] = seen, 0, 0
	} else if growing {
		c[calm] = 0
	}
	if c[phase] == pressing && m.pressedOn() {
		m.enter(seeking) // Another direction that came on now would not have had time to turn to what is left.
	}
	m.beginStage()
	m.considerBlocks()
}

// pressedOn reports whether as many directions are on as pressing last sought, if it has.
func (m *Method) pressedOn() bool {
	on, _ := m.current.weakest(m.data, 0.5)
	return on >= int(m.control[pressed])
}

// adaptAccuracy lengthens the stages where the noise is slight and yet falls slowly: short ones gather
// no momentum, and crawl along the flat valleys that scarce entries leave.
func (m *Method) adaptAccuracy(seen float64) {
	const finest, slight, slow = 1e-5, 0.1, 0.3
	c := &m.control
	if seen > slow*c[latest] && seen < slowestFall*c[latest] && m.current.fitsWithin(m.data, slight) {
		c[accuracy] = max(c[accuracy]/8, finest)
	} else {
		c[accuracy] = min(2*c[accuracy], roughly)
	}
}

// settled reports whether the noise has stopped falling, and the shares moving. A direction that
// is off needs some stages to turn to what is left, which is worth waiting for if the data may be exact.
func (m *Method) settled() bool {
	const short, long, longest, steady = 2, 6, 40, 0.015
	c := &m.control
	on, _ := m.current.weakest(m.data, foundShare)
	sought := on == m.data.r || c[phase] == learning && !m.config.Graded // No direction is left to wait for.
	waited := c[calm] >= long || c[calm] >= short && sought || c[idle] >= long && c[phase] == learning
	return waited && c[drift] < steady || c[idle] >= longest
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
	const mostRedraws, redrawn = 3, 4 // Each retry draws so many more of the weakest directions anew.
	c, d, e := &m.control, m.data, m.current
	on, _ := e.weakest(d, certainShare)
	suspect, ample := Concentrated, d.entries > 4*d.unknowns()
	if on == d.r && d.entries < 2*d.unknowns() {
		suspect /= 2 // A wrong fit has few entries to spare for showing itself.
	}
	switch {
	case d.entries < 1.1*float64(on)/float64(d.r)*d.unknowns():
		return false
	case e.figures[concentration] > suspect && c[retries] < mostRedraws:
		// A direction that came on late has caught on a few rows or columns.
		c[retries]++
		c[pressed] = 0
		m.rotate()
		for k := max(on-redrawn*int(c[retries]), 0); k < d.r; k++ {
			m.redraw(k)
		}
		_, weakest := e.weakest(d, certainShare)
		m.tune(e.figures[noise]+weakest*weakest, false)
		m.enter(seeking)
	case on < d.r && int(c[pressed]) <= on && d.entries > 1.1*d.unknowns() && !ample:
		c[pressed], c[pressure] = float64(on+1), 1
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
