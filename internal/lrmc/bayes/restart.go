package bayes

// attempts is what the run has tried, to leave the local minima of the variational objective.
type attempts struct {
	starts      int     // begun so far
	lowered     bool    // this attempt is at a lower rank than the best, and may not widen
	retries     int     // of this start
	sought      int     // the directions that annealing last sought to bring in
	temperature float64 // while annealing, the share of the noise that the ridges stand for; otherwise 0
}

// concentrated is the share of the misfit in its few large residuals that suggests a local minimum, or
// outliers. Gaussian noise has 0.02.
const concentrated = 0.35

// conclude ends an attempt, and keeps it if it is the best.
func (m *Method) conclude() {
	d, e := m.data, m.current
	if !m.config.Graded {
		e.concentration, e.visibleRank = d.concentration(e), d.visibleRank(e)
	}
	improved := m.improved()
	if improved {
		m.best = e.clone()
	}
	if m.lowered = improved && e.visibleRank > 0; m.lowered {
		m.reopen(e.visibleRank, e.visibleRank)
	} else {
		m.restart()
	}
}

// restart begins another attempt, or goes to the end.
func (m *Method) restart() {
	d, e := m.data, m.current
	switch {
	case m.best.fitsWithin(d, max(exactWithin, m.config.Tolerance)):
		m.finish()
	case m.worthRetrying():
		m.retries++
		m.reopen(e.rank(), m.best.rank()) // The opening's plain ridge lets go of those few rows and columns.
	case m.worthAnnealing():
		m.sought, m.temperature = e.count(certain)+1, 1
		m.enter(learning)
	case m.starts < m.config.Starts:
		m.attempts = attempts{starts: m.starts + 1}
		m.reopen(0, m.best.rank())
	default:
		m.finish()
	}
}

// improved reports whether the current estimate beats the best. It must be clearly better, or as good at a lower rank.
func (m *Method) improved() bool {
	const margin = 0.01
	d, e := m.data, m.current
	switch {
	case m.best == nil:
		return true
	case e.count(certain) < m.best.count(certain):
		return e.fitsWithin(d, exactWithin) && e.noise > 0 || e.risk(d) < (1+margin)*m.best.risk(d)
	}
	return e.risk(d) < (1-margin)*m.best.risk(d)
}

// finish goes back to the best estimate, and polishes it if the tolerance asks for that.
func (m *Method) finish() {
	m.adopt(m.best)
	m.best = nil
	if m.config.Tolerance == 0 || m.config.Strict && m.current.stationarity > m.config.Tolerance {
		m.enter(polishing)
	} else {
		m.enter(finished)
	}
}

// reopen starts again at a working rank, from so many of the strongest directions and otherwise random ones.
func (m *Method) reopen(kept, rank int) {
	m.sought, m.temperature = 0, 0
	m.rotate()
	m.resize(rank)
	for k := kept; k < rank; k++ {
		m.redraw(k)
	}
	m.open()
}

// couldBeExact reports whether there are entries enough to tell an exact fit of so many directions from noise.
func (m *Method) couldBeExact(directions int) bool {
	return !m.config.Graded && m.data.oversampling() > 1.1*float64(directions)/float64(m.data.rank)
}

// worthRetrying reports whether a direction may have caught on a few rows or columns, in data that could be exact.
func (m *Method) worthRetrying() bool {
	const mostRetries = 2
	e := m.current
	return m.couldBeExact(e.count(certain)) && e.concentration > concentrated && m.retries < mostRetries
}

// worthAnnealing reports whether what looks like noise may be a direction that scarce entries hide.
func (m *Method) worthAnnealing() bool {
	const ample = 4
	d, n := m.data, m.current.count(certain)
	return n < d.rank && m.sought <= n && m.couldBeExact(d.rank) && d.oversampling() <= ample
}

func (m *Method) annealing() bool { return m.temperature > 0 }

// annealedInVain reports whether the direction that annealing brought in has faded again, and so was noise.
func (m *Method) annealedInVain() bool { return !m.annealing() && m.current.count(sure) < m.sought }

// cool returns the share of the noise that the next stage's ridges stand for.
func (m *Method) cool() float64 {
	const cooling, coldest = 0.85, 0.3
	if !m.annealing() {
		return 1
	}
	m.temperature = max(m.temperature*cooling, coldest)
	return m.temperature
}

// stopAnnealing lets the ridges follow the noise again, which prunes what was only noise.
func (m *Method) stopAnnealing() {
	m.temperature = 0
	m.enter(learning)
}
