package newton

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/spmd"
)

// Starts runs a Method from its own point and then from random ones, and keeps the least objective.
// Every other random start first goes down the path of learned ridges. That leads to the best minimum
// of some matrices that few random points reach, and always past that of others.
type Starts struct {
	method    *Method
	guide     *bayes.Method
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
	earlier         // its objective a few updates ago
	guided          // 1 while the guide has the present start
	agreeing        // the starts that reached the best objective
	finished        // 1 once the best is within the tolerance
	// The figures of the best point.
	bestObjective
	bestSteepness
	bestStationarity
	places
)

// NewStarts returns the method of count starts, which is done at the tolerance unless that is 0.
func NewStarts(m *Method, guide *bayes.Method, count int, tolerance float64, seed uint64) *Starts {
	return &Starts{
		method: m, guide: guide, count: count, tolerance: tolerance, stream: dense.NewStream(seed, "starts"),
		best: dense.Like(m.Point()),
	}
}

// Step makes an update from the present start, and begins the next when that has run its course.
func (s *Starts) Step(int) error {
	const enough = 1e-8 // for a run without a tolerance to compare its starts
	c, m := &s.course, s.method
	if c[guided] != 0 {
		s.follow()
		return nil
	}
	err := m.Step(int(c[updates]))
	c[updates]++
	last, goal := int(c[ended]) >= s.count, s.tolerance
	if !last && goal == 0 {
		goal = enough
	}
	spent := !last && s.spent()
	if !spent && m.Stationarity() > goal {
		return err
	}
	if here := m.measure(m.Point()); spent || here.stationarity <= goal {
		s.conclude(here)
	}
	return err
}

// spent reports whether the present start can be compared, though it is short of the tolerance.
func (s *Starts) spent() bool {
	const mostUpdates, mostNewton, span, slight = 1000, 200, 5, 1e-7
	c, m := &s.course, s.method
	newton, flat := int(c[updates])-m.after, false
	if newton > 0 && newton%span == 0 {
		flat = newton > span && m.value() > (1-slight)*c[earlier]
		c[earlier] = m.value()
	}
	return flat || newton >= mostNewton || c[updates] >= mostUpdates
}

// follow makes an update of the guide, and hands its point to the method when it is done.
func (s *Starts) follow() {
	const most = 500
	c := &s.course
	_ = s.guide.Step(int(c[updates])) // It is done after a failure, and the method then keeps its random point.
	c[updates]++
	if _, done := s.guide.Measure(new(spmd.Sample)); done || c[updates] >= most {
		x := s.method.Point()
		x.Copy(s.guide.Point()) // Columns that the guide does not have stay random.
		_ = s.method.Manifold.Project(x, x)
		c[guided], c[updates] = 0, 0
	}
}

// conclude compares the present point with the best, and moves to the next start, or back to the best.
func (s *Starts) conclude(here figures) {
	c, m := &s.course, s.method
	exact := 1e-14 * here.curvature[len(here.curvature)-1] // of the data's squares
	margin := 1e-5*c[bestObjective] + exact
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
	if int(c[ended]) < s.count && int(c[ended])%2 == 1 {
		s.guide.Begin(m.Point())
		c[guided] = 1
	}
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

// Restore takes the method back to the values of a State.
func (s *Starts) Restore(state []float64) error {
	tail := [][]float64{dense.Data(s.best), s.course[:]}
	state = s.method.Adopt(state)
	rest, ok := optim.Fill(s.method.State(), state)
	guide := len(rest) - len(tail[0]) - len(tail[1])
	if !ok || guide < 0 {
		return errors.New("the snapshot is not that of these starts")
	}
	if optim.Fill(tail, rest[guide:]); s.course[guided] == 0 {
		return nil
	}
	return s.guide.Restore(rest[:guide])
}

// State is all that the next step depends on.
func (s *Starts) State() [][]float64 {
	state := s.method.State()
	if s.course[guided] != 0 {
		state = append(state, s.guide.State()...)
	}
	return append(state, dense.Data(s.best), s.course[:])
}
