package solve

import (
	"maps"
	"slices"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/store/checkpoint"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// openCheckpoint takes over the first run's choices, if there was one. It refuses
// other flags now, and other files once they are read.
func (s *solver) openCheckpoint() error {
	out := s.Asked.Out
	m, err := checkpoint.Open(s.Transport, out)
	if m == nil {
		return err
	}
	s.Record, s.Resumed = *m, true
	s.folder.checkpoints = checkpoint.NewWriter(s.Transport, out, m)
	plan := algorithm.Choose(s.Asked.Options, nil, m.Identity["--algorithm"])
	if plan.MaxIter < m.Iteration {
		return fault.Input("cannot resume from %s: it is at iteration %d, past --max-iter %d: raise the limit",
			out, m.Iteration, plan.MaxIter)
	}
	return m.Match(out, s.request.identity(plan, s.Network.Graph()))
}

// resume returns this agent's snapshot, or nil for a fresh run.
func (s *solver) resume() ([]float64, error) {
	if !s.Resumed {
		return nil, s.keepEarlierResults()
	}
	if err := s.Record.Match(s.Asked.Out, s.Contents); err != nil {
		return nil, err
	}
	part, err := s.Record.Load(s.Asked.Out, s.Transport.Rank(), s.Checksum)
	if err != nil {
		return nil, err
	}
	for row := range slices.Chunk(part.Trace, len(results.Row{})) {
		s.recorder.trace = append(s.recorder.trace, results.Row(row))
	}
	s.recorder.saved = s.Record.Iteration
	s.Log.Printf("resuming from the checkpoint at iteration %d", s.Record.Iteration)
	return part.Snapshot[0], nil
}

// checkpointIfDue saves the state of a run that goes on, or that a signal has stopped.
// That of a finished run comes after its results.
func (s *solver) checkpointIfDue(state *spmd.State) error {
	every := s.Asked.CheckpointEvery
	if state.Status == spmd.Interrupted || state.Status == spmd.Running && every > 0 && state.Iteration%every == 0 {
		return s.checkpoint(state)
	}
	return nil
}

// checkpoint saves the state, unless that has been done or cannot be.
func (s *solver) checkpoint(state *spmd.State) error {
	if !s.folder.shared || state.Iteration == s.recorder.saved {
		return nil
	}
	if err := collective.FirstError(s.Transport, s.folder.lock.Check()); err != nil {
		return err
	}
	part := checkpoint.Part{Checksum: s.Checksum, Snapshot: state.Parts()}
	for _, row := range s.recorder.trace {
		if int(row[results.Iteration]) < state.Iteration { // A resumed run makes this iteration's row again.
			part.Trace = append(part.Trace, row[:]...)
		}
	}
	manifest := s.Record
	manifest.Iteration, manifest.Identity = state.Iteration, s.request.identity(s.Plan, s.Network.Graph())
	maps.Copy(manifest.Identity, s.Contents)
	err := s.folder.checkpoints.Save(manifest, part)
	if err == nil && state.Status != spmd.Running {
		err = s.folder.checkpoints.Settle()
	}
	if err == nil {
		s.recorder.saved = state.Iteration
	}
	return err
}
