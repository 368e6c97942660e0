package solve

import (
	"fmt"
	"math"

	"dprg-mpi/internal/store/results"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// recorder is what the observer of the loop remembers.
type recorder struct {
	trace []results.Row // on agent 0
	saved int           // the iteration of the last checkpoint
	gauge gauge
}

// observe writes the checkpoints, the trace and the progress.
func (s *solver) observe(state *spmd.State) error {
	elapsed := state.Stepping + state.Diagnosing + state.Observing
	if state.Iteration == 1 {
		s.Collect() // The first sample has left a copy of x.
	}
	if err := s.checkpointIfDue(state); err != nil || s.Transport.Rank() > 0 {
		return err
	}
	if sample := state.Sample; sample != nil {
		distance := math.NaN()
		if s.Truth != nil && sample.Point != nil {
			distance = manifold.Distance(sample.Point, s.Truth)
		}
		s.recorder.trace = append(s.recorder.trace, results.Row{
			float64(state.Iteration), elapsed.Seconds(), float64(state.Rounds),
			sample.Objective, sample.GradientNorm, sample.ConsensusError, distance,
		})
	}
	s.showProgress(state)
	return nil
}

// gauge is how far the loop has come, from figures that it has anyway.
type gauge struct {
	first, latest float64 // of what --tol bounds; 0 until it is known
}

func (g *gauge) read(state *spmd.State) {
	distance := state.Estimate()
	if sample := state.Sample; sample != nil {
		distance = max(sample.Stationarity, sample.Disagreement)
	}
	if distance > 0 && !math.IsInf(distance, 1) {
		g.first, g.latest = max(g.first, distance), distance
	}
}

func (s *solver) showProgress(state *spmd.State) {
	g, tol := &s.recorder.gauge, s.Asked.Tol
	g.read(state)
	share := float64(state.Iteration) / float64(s.Plan.MaxIter)
	if tol > 0 && g.first > tol { // Digits come at a steady rate, so the bar counts them.
		share = max(share, math.Log(g.first/g.latest)/math.Log(g.first/tol))
	}
	s.Log.Status(state.Iteration, share, func() string {
		line := fmt.Sprint("iteration ", state.Iteration)
		if g.latest > 0 {
			line += fmt.Sprintf(": stationarity %.1e, --tol %g", g.latest, tol)
		}
		if state.Sample != nil {
			line += fmt.Sprintf(", objective %.4g", state.Sample.Objective)
		}
		return line
	})
}
