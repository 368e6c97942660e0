// Package spmd is the one loop that every agent runs: step, diagnose, stop.
//
// Methods only step, and observers only watch. With ReportEvery and Tolerance
// both 0, the loop makes no collective call until its last iteration is done.
package spmd

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// Method is one agent's part of an iteration. Packages dprgd and dprgt have several.
type Method interface {
	// Step makes update k, from 0, talking only to neighbours. Even when it fails,
	// it makes all its exchanges and leaves Point on the manifold. An error ends the
	// run as Diverged, and unless it is manifold.ErrNotFinite, Run returns it too.
	Step(k int) error
	// Point is this agent's x_i.
	Point() *mat.Dense
	// State is the storage of all that the next Step depends on. Writing an earlier
	// state's values into it takes the method back there.
	State() [][]float64
}

// estimator is a Method whose agents share an estimate of Sample.Stationarity,
// which saves testing for convergence before it is near.
type estimator interface{ Stationarity() float64 }

// evaluator is a Method whose agents may share one point, and know the objective
// and the gradient there. Its samples then cost no pass over the data.
type evaluator interface {
	Begin()
	Evaluated() (value float64, means []float64)
}

// dividedEvaluator is an evaluator whose agents may each have only some rows of the gradient.
type dividedEvaluator interface{ EvaluatedRows() *optim.Evaluation }

// measurer is a Method that follows its own progress. All agents call Measure
// before every update and at the end, and must get the same two answers.
//
// If filled, it has set the figures of the sample, which then costs nothing. The
// sample's Point may stay nil until the run stops, when all agents call Point.
// The run is tested for convergence when done, and at no other time.
type measurer interface {
	Measure(s *Sample) (filled, done bool)
}

// Agent is what one agent brings to the loop.
type Agent struct {
	Network  *comm.Network
	Manifold manifold.Manifold
	Problem  manifold.Problem
	Method   Method
}

// Settings must be the same for all agents, but for Observe and Interrupted.
type Settings struct {
	MaxIterations int
	// Tolerance bounds the relative measures of a Sample; 0 runs all iterations.
	Tolerance float64
	// ReportEvery is the iterations between samples for Observe; 0 gives only the
	// last. Neither the iterates nor the moment of stopping depend on it.
	ReportEvery int
	// Patience ends a run as Diverged after that many iterations without progress
	// far from a solution; 0 never does.
	Patience int
	// Observe, unless nil, sees the start and every iteration. Its error ends the run.
	Observe func(*State) error
	// Interrupted, unless nil, is asked before every update. Once it is true on one
	// agent, all stop at the same iteration.
	Interrupted func() bool
	// Confirm, unless nil, is called by all agents when a test finds the tolerance
	// met, and must give all the same answer. If that is false, it has moved the
	// method to a better point, and the run goes on.
	Confirm func() bool
	// Resume, unless nil, is this agent's Snapshot of an earlier run to continue.
	Resume []float64
}

// State is where a run stands on one agent.
type State struct {
	Status    Status
	Iteration int     // updates done
	Sample    *Sample // nil unless a report is due; never nil at the end
	// Rounds and BytesSent are as in comm.Traffic, and include the set-up.
	Rounds, BytesSent int64
	// Stepping, which includes Waiting for neighbours, Diagnosing and Observing
	// add up to the time in the loop.
	Stepping, Waiting, Diagnosing, Observing time.Duration

	method   Method
	measured *Sample // what the method last filled, if it did
	failed   bool    // a step returned an error
	err      error   // the first that was no overflow
	// The least objective and error so far, and when either last fell.
	bestObjective, bestError float64
	improved                 int
}

// Run iterates until a reason to stop, and returns the last state. Every agent calls it.
//
// For a problem without a preconditioner, Run accepts a little more than Minimize does. At the iteration limit, a
// point has converged if its gradient is within the tolerance, relative to the gradient at a random point, and
// Newton's step is at most 1000 times the tolerance and at most its square root.
func Run(a Agent, settings Settings) (*State, error) { return run(a, settings, true) }

func run(a Agent, settings Settings, lenient bool) (*State, error) {
	if a.Network == nil || a.Manifold == nil || a.Problem == nil || a.Method == nil {
		return nil, fault.Input("the Agent needs a Network, a Manifold, a Problem and a Method, and one of them is nil")
	}
	setup := a.Network.Traffic()
	s := &State{method: a.Method, Rounds: setup.Rounds, BytesSent: setup.Bytes}
	s.bestObjective, s.bestError = math.Inf(1), math.Inf(1)
	if err := s.restore(settings.Resume); err != nil {
		return nil, err
	}
	settings.Resume = nil // It is as large as the method.
	diagnostics, clock := &diagnostics{Agent: a, tolerance: settings.Tolerance, lenient: lenient}, stopwatch{time.Now()}
	if method, ok := a.Method.(evaluator); ok {
		s.count(a.Network, method.Begin)
		s.Stepping += clock.lap()
	}
	for {
		s.assess(&settings, diagnostics)
		s.Diagnosing += clock.lap()
		if s.Status == Converged && settings.Confirm != nil {
			s.count(a.Network, func() { s.confirm(&settings) })
			s.Stepping += clock.lap()
		}
		if settings.Observe != nil {
			if err := settings.Observe(s); err != nil {
				return nil, err
			}
			s.Observing += clock.lap()
		}
		if s.Status != Running {
			return s, s.failure(a.Network)
		}
		if settings.Interrupted != nil && settings.Interrupted() {
			a.Network.RequestHalt()
		}
		s.step(a.Network)
		s.Stepping += clock.lap()
	}
}

// step makes one update. A failure is only noted: the others are waiting for
// this agent's messages, and learn of it at the next sample.
func (s *State) step(network *comm.Network) {
	var err error
	s.count(network, func() { err = s.method.Step(s.Iteration) })
	if err != nil && s.err == nil && !errors.Is(err, manifold.ErrNotFinite) {
		s.err = fmt.Errorf("update %d failed on agent %d: %w", s.Iteration, network.Rank(), err)
		network.RequestHalt()
	}
	s.failed = s.failed || err != nil
	s.Iteration++
}

// failure returns an error on every agent if a step did on any: its own, or else that of the lowest.
func (s *State) failure(network *comm.Network) error {
	if s.Status != Diverged {
		return nil
	}
	me, text := network.Rank(), []byte(fmt.Sprint(s.err))
	lengths := make([]float64, network.Size())
	if s.err != nil {
		lengths[me] = float64(len(text))
	}
	network.Total(lengths)
	lowest := slices.IndexFunc(lengths, func(length float64) bool { return length > 0 })
	if lowest < 0 {
		return nil
	}
	letters := make([]float64, int(lengths[lowest])) // A network carries only numbers.
	for k := 0; k < len(letters) && me == lowest; k++ {
		letters[k] = float64(text[k])
	}
	network.Total(letters)
	text = text[:0]
	for _, letter := range letters {
		text = append(text, byte(letter))
	}
	return cmp.Or(s.err, errors.New(string(text)))
}

// count adds the traffic of some work to the run's.
func (s *State) count(network *comm.Network, work func()) {
	before := network.Traffic()
	work()
	after := network.Traffic()
	s.Rounds += after.Rounds - before.Rounds
	s.BytesSent += after.Bytes - before.Bytes
	s.Waiting += after.Waiting - before.Waiting
}

type stopwatch struct{ last time.Time }

func (w *stopwatch) lap() time.Duration {
	elapsed := time.Since(w.last)
	w.last = w.last.Add(elapsed)
	return elapsed
}
