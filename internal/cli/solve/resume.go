package solve

import (
	"maps"
	"slices"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/message/fault"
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
	return part.Snapshot, nil
}

// checkpointIfDue saves the state before this iteration's row enters the trace,
// since a resumed run makes that row again if it is due.
func (s *solver) checkpointIfDue(state *spmd.State) error {
	every := s.Asked.CheckpointEvery
	periodic := every > 0 && state.Iteration%every == 0
	last := state.Status != spmd.Running && (every > 0 || s.Asked.Resume)
	if !s.folder.shared || state.Iteration == s.recorder.saved || !periodic && !last && state.Status != spmd.Interrupted {
		return nil
	}
	if err := s.folder.lock.Check(); err != nil {
		return err
	}
	s.recorder.saved = state.Iteration
	part := checkpoint.Part{Checksum: s.Checksum, Snapshot: state.Snapshot()}
	for _, row := range s.recorder.trace {
		part.Trace = append(part.Trace, row[:]...)
	}
	manifest := s.Record
	manifest.Iteration, manifest.Identity = state.Iteration, s.request.identity(s.Plan, s.Network.Graph())
	maps.Copy(manifest.Identity, s.Contents)
	return checkpoint.Save(s.Transport, s.Asked.Out, manifest, part)
}
