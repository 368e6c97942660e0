package newton

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/spmd"
)

// Starts runs a Method from its own point and then from random ones, and keeps the least objective.
type Starts struct {
	method    *Method
	count     int
	tolerance float64
	stream    *dense.Stream
	best      *mat.Dense
	course    [places]float64
}

// The places in Starts.course.
const (
	ended    = iota // the starts that have run their course
	updates         // since the present one
	agreeing        // the starts that reached the best objective
	finished        // 1 once the best is within the tolerance
	// The figures of the best point.
	bestObjective
	bestSteepness
	bestStationarity
	places
)

// NewStarts returns the method of count starts, which is done at the tolerance unless that is 0.
func NewStarts(m *Method, count int, tolerance float64, seed uint64) *Starts {
	return &Starts{method: m, count: count, tolerance: tolerance, stream: dense.NewStream(seed, "starts"), best: dense.Like(m.Point())}
}

// Step makes an update from the present start, and begins the next when that has run its course.
func (s *Starts) Step(int) error {
	const (
		enough         = 1e-8 // for a run without a tolerance to compare its starts
		mostAccelerate = 1000
		mostNewton     = 300
	)
	c, m := &s.course, s.method
	err := m.Step(int(c[updates]))
	c[updates]++
	last, goal := int(c[ended]) >= s.count, s.tolerance
	if !last && goal == 0 {
		goal = enough
	}
	spent := !last && (int(c[updates]) >= min(mostAccelerate, m.after+mostNewton) || m.control[damping] == mostDamping)
	if !spent && m.Stationarity() > goal {
		return err
	}
	if here := m.measure(m.Point()); spent || here.stationarity <= goal {
		s.conclude(here)
	}
	return err
}

// conclude compares the present point with the best, and moves to the next start, or back to the best.
func (s *Starts) conclude(here figures) {
	c, m := &s.course, s.method
	exact := 1e-14 * here.curvature[len(here.curvature)-1] // of the data's squares
	margin := 1e-6*c[bestObjective] + exact
	switch {
	case c[ended] == 0 || here.objective < c[bestObjective]-margin:
		c[agreeing] = 1
	case here.objective <= c[bestObjective]+margin && int(c[ended]) < s.count:
		c[agreeing]++
	}
	if c[ended] == 0 || here.objective < c[bestObjective] || int(c[ended]) >= s.count {
		s.best.Copy(m.Point())
		c[bestObjective], c[bestStationarity] = here.objective, here.stationarity
		c[bestSteepness] = mat.Norm(here.gradient, 2)
	}
	if c[ended]++; c[bestObjective] <= exact {
		c[ended] = max(c[ended], float64(s.count))
	}

	next := s.best
	if int(c[ended]) < s.count {
		s.stream.Jump(int(c[ended]))
		next = s.stream.Gaussian(s.best.Dims())
	} else if s.tolerance > 0 && c[bestStationarity] <= s.tolerance {
		c[finished] = 1
	}
	_ = m.Manifold.Project(m.Point(), next) // Both are finite.
	m.Restart()
	m.control, c[updates] = [controls]float64{}, 0
}

// Measure fills the sample only at the end.
func (s *Starts) Measure(sample *spmd.Sample) (filled, done bool) {
	c := &s.course
	if c[finished] == 0 {
		return false, false
	}
	*sample = spmd.Sample{Objective: c[bestObjective], GradientNorm: c[bestSteepness], Stationarity: c[bestStationarity]}
	return true, true
}

// Point is the best so far.
func (s *Starts) Point() *mat.Dense {
	if c := &s.course; c[ended] > 0 && (c[finished] != 0 || s.method.value() > c[bestObjective]) {
		return s.best
	}
	return s.method.Point()
}

// Agreeing is the number of starts that reached the best objective.
func (s *Starts) Agreeing() int { return int(s.course[agreeing]) }

// State is all that the next step depends on.
func (s *Starts) State() [][]float64 {
	return append(s.method.State(), dense.Data(s.best), s.course[:])
}
