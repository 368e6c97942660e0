package solve

import (
	"dprg-mpi/internal/checkpoint"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/results"
)

// claimFolder makes sure, before any work, that the run can use --out and will
// destroy nothing there. The caller calls release even after an error.
func (s *solver) claimFolder() (release func(), err error) {
	release = func() {}
	out := s.Asked.Out
	if out == "" {
		return release, nil
	}
	if s.Transport.Rank() == 0 {
		claim, err := results.Claim(out)
		if err != nil {
			return release, err
		}
		release = func() { _ = claim.Close() }
		if !s.Asked.Resume && !s.Asked.Overwrite && (results.Exist(out) || checkpoint.Exists(out)) {
			return release, fault.Input("%s holds an earlier run: choose another --out, continue it with --resume, "+
				"or replace it with --overwrite", out)
		}
	}
	s.Transport.Sync()
	if s.Asked.Resume {
		err = s.openCheckpoint()
	}
	return release, err
}

// keepEarlierResults saves the results that --resume finds without a checkpoint.
func (s *solver) keepEarlierResults() error {
	out := s.Asked.Out
	if !s.Asked.Resume || s.Transport.Rank() > 0 || !results.Exist(out) {
		return nil
	}
	aside, err := results.SetAside(out)
	s.Log.Printf("%s has no checkpoint, so the run starts afresh; its earlier results are now in %s", out, aside)
	return err
}

// store writes the results, and removes a checkpoint that is not of this run.
func (s *solver) store() error {
	if s.Asked.Out == "" {
		return nil
	} else if s.Transport.Rank() > 0 {
		return s.Result.Scores.Assist(s.Asked.Out)
	}
	if err := s.Result.Write(s.Asked.Out); err != nil || s.recorder.saved > 0 || s.Asked.Resume {
		return err
	}
	return checkpoint.Remove(s.Asked.Out)
}
