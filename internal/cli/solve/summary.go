package solve

import (
	"cmp"
	"time"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// summarize fills the result from the loop's last state.
func (s *solver) summarize(state *spmd.State) error {
	s.Log.Phase("working out the results")
	summary, last := s.Result.Summary, state.Sample
	summary.Algorithm, summary.Status, summary.Rounds = s.Plan.Algorithm.Name, string(state.Status), state.Rounds
	summary.Iterations, summary.StartIterations = state.Iteration, s.Record.StartIterations
	summary.Objective, summary.GradNorm = last.Objective, last.GradientNorm
	summary.Stationarity, summary.ConsensusError = last.Stationarity, last.ConsensusError
	s.Result.X, s.Result.Trace = last.Point, s.recorder.trace
	s.Collect()
	s.compareWithTruth()
	s.advise(state)
	if err := s.instance.Finish(); err != nil {
		return err
	}
	summary.Settings = s.request.settings(s.Plan, s.Chosen)
	if report := s.Plan.Algorithm.Report; report != nil {
		report(s.Plan, s.agent(), summary.Settings)
	}
	return nil
}

func (s *solver) compareWithTruth() {
	if s.Truth == nil {
		return
	}
	summary := s.Result.Summary
	defer s.Collect()
	summary.Distance = new(manifold.Distance(s.Result.X, s.Truth))
	if !s.TruthIsOff {
		optimum := []float64{s.instance.Objective().Evaluate(dense.Like(s.Truth), s.Truth) / float64(summary.Agents)}
		s.Network.Total(optimum)
		summary.Optimum = &optimum[0]
	}
}

// advise says why a run did not converge, and what to try.
func (s *solver) advise(state *spmd.State) {
	switch last := state.Sample; state.Status {
	case spmd.Interrupted:
		if s.Asked.Out == "" {
			s.Note("stopped by a signal; without --out there is no checkpoint")
		} else {
			s.Note("stopped by a signal: repeat the command with --resume to continue")
		}
	case spmd.IterationLimit, spmd.Diverged, spmd.Stalled:
		cause := cmp.Or(s.Plan.Algorithm.Advice(s.Plan, state), s.instance.Advice(last))
		if state.Status == spmd.Stalled || max(last.Stationarity, last.Disagreement) < 1e-12 {
			cause = "rounding allows no better: raise --tol"
		}
		s.Note("not converged (stationarity %.1e, disagreement %.1e, --tol %g): %s",
			last.Stationarity, last.Disagreement, s.Asked.Tol, cause)
	}
}

// account adds up the agents' traffic, time and memory.
func (s *solver) account(state *spmd.State, load, setup, write time.Duration) {
	summary := s.Result.Summary
	sums := []float64{float64(state.BytesSent)}
	for _, spent := range []time.Duration{
		load, setup, write, state.Stepping - state.Waiting, state.Waiting, state.Diagnosing, state.Observing,
	} {
		sums = append(sums, spent.Seconds())
	}
	s.Network.Total(sums)
	summary.BytesSent = int64(sums[0])
	floats.Scale(1/float64(summary.Agents), sums)
	summary.Seconds = results.Seconds{
		Load: sums[1], Setup: sums[2], Write: sums[3], Solve: floats.Sum(sums[4:]), Total: floats.Sum(sums[1:]),
		Compute: sums[4], Exchange: sums[5], Diagnostics: sums[6], Checkpoint: sums[7],
	}
	summary.Machine.PeakMemoryMiB = peakMemory(s.Transport)
}
