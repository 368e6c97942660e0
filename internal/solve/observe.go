package solve

import (
	"fmt"
	"math"
	"time"

	"dprg-mpi/internal/results"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// recorder is what the observer of the loop remembers.
type recorder struct {
	trace   []results.Row // on agent 0
	saved   int           // the iteration of the last checkpoint
	earlier time.Duration // in the loop, before the run was resumed
}

// observe writes the checkpoints, the trace and the progress.
func (s *solver) observe(state *spmd.State) error {
	elapsed := state.Stepping + state.Diagnosing + state.Observing
	if s.Resumed && state.Iteration == s.Record.Iteration {
		s.recorder.earlier = elapsed
	}
	if err := s.checkpointIfDue(state); err != nil {
		return err
	}
	sample := state.Sample
	if sample == nil || s.Transport.Rank() > 0 {
		return nil
	}
	distance := math.NaN()
	if s.Truth != nil {
		distance = manifold.Distance(sample.Point, s.Truth)
	}
	s.recorder.trace = append(s.recorder.trace, results.Row{
		float64(state.Iteration), elapsed.Seconds(), float64(state.Rounds), sample.Objective, sample.GradientNorm, sample.ConsensusError, distance,
	})
	s.Log.Status(state.Iteration, func() string {
		return fmt.Sprintf("iteration %d: objective %.4g, grad %.1e, consensus %.1e, %.0f s",
			state.Iteration, sample.Objective, sample.GradientNorm, sample.ConsensusError, elapsed.Seconds())
	})
	return nil
}
