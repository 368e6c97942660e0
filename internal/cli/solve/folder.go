package solve

import (
	"cmp"
	"fmt"
	"os"

	"golang.org/x/sys/unix"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/store/checkpoint"
	"dprg-mpi/internal/store/lock"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// folder is the run's hold on --out.
type folder struct {
	lock        *lock.Lock // on agent 0
	shared      bool       // all agents can write there, as a checkpoint needs
	checkpoints *checkpoint.Writer
}

func (f *folder) release() {
	f.checkpoints.Wait()
	f.lock.Release()
}

// claimFolder makes sure, before any work, that the run can use --out and will destroy nothing there.
func (s *solver) claimFolder() (err error) {
	out, token := s.Asked.Out, ""
	if out == "" {
		return nil
	}
	if s.Transport.Rank() == 0 {
		s.Log.Phase("claiming " + out)
		if s.folder.lock, err = results.Claim(out); err != nil {
			return err
		}
		if !s.Asked.Resume && !s.Asked.Overwrite && (results.Exist(out) || checkpoint.Exists(out)) {
			return fault.Input("%s holds an earlier run: choose another --out, continue it with --resume, "+
				"or replace it with --overwrite", out)
		}
		token = s.folder.lock.Token()
	}
	s.Transport.Sync()
	if err := s.checkShared(token); err != nil || !s.Asked.Resume {
		return err
	}
	return s.openCheckpoint()
}

// checkShared has every agent look for agent 0's lock. The results alone need no shared folder.
func (s *solver) checkShared(token string) error {
	t, out := s.Transport, s.Asked.Out
	machine, outsider := s.Result.Summary.Machine, []float64{0}
	if machine.Ranks > 1 {
		token = string(t.Broadcast([]byte(token)))
		if !lock.Visible(out, token) || unix.Access(out, unix.W_OK) != nil {
			outsider[0] = float64(t.Rank())
		}
		t.Reduce(outsider, comm.Max)
	}
	const remedy = "choose an --out on a file system that all nodes share"
	switch s.folder.shared = outsider[0] == 0; {
	case !s.folder.shared && (s.Asked.CheckpointEvery > 0 || s.Asked.Resume):
		return fault.Input("rank %.0f cannot write to the %s that rank 0 sees, "+
			"so no checkpoint there could be resumed: %s",
			outsider[0], out, remedy)
	case !s.folder.shared:
		s.Log.Printf("warning: %s is not shared with rank %.0f, so a signal will leave no checkpoint: %s",
			out, outsider[0], remedy)
		s.Note("%s is on the node of rank 0 only, and holds no checkpoint", out)
	case machine.Nodes == 1 && os.Getenv("SLURM_JOB_ID") != "" && s.Asked.CheckpointEvery > 0 && onLocalDisk(out):
		s.Log.Printf("warning: %s is on this node's own disk, where a job on another node cannot resume: %s",
			out, remedy)
	}
	return nil
}

func onLocalDisk(path string) bool {
	var system unix.Statfs_t
	_ = unix.Statfs(path, &system) // An unknown type is taken to be shared.
	switch system.Type {
	case unix.TMPFS_MAGIC, unix.EXT4_SUPER_MAGIC, unix.XFS_SUPER_MAGIC, unix.BTRFS_SUPER_MAGIC:
		return true
	}
	return false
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

// store writes the results, and then the last checkpoint if the run keeps one: on a disk with room for only
// one of them, the results matter more. All agents call account once, when the results are on disk or have failed.
func (s *solver) store(state *spmd.State, account func()) error {
	t, out := s.Transport, s.Asked.Out
	if out == "" {
		account()
		return nil
	}
	s.Log.Phase("writing " + out)
	if err := collective.FirstError(t, s.folder.lock.Check()); err != nil {
		account()
		return err
	}
	unsaved := s.folder.checkpoints.Settle()
	var err error
	s.Frugally(func() { err = s.Result.WriteTogether(t, out, account) })
	keeps := s.Asked.CheckpointEvery > 0 || s.Asked.Resume
	if keeps {
		unsaved = cmp.Or(unsaved, s.checkpoint(state))
	}
	switch {
	case err != nil && keeps && unsaved == nil && state.Iteration > 0:
		return fmt.Errorf("%w; or make room there and repeat the command with --resume, "+
			"since the checkpoint holds this run's last iteration", err)
	case err != nil:
		return err
	case unsaved != nil:
		s.Log.Printf("warning: the results are whole, but there is no checkpoint of the last iteration: %v", unsaved)
	}
	if t.Rank() == 0 && s.recorder.saved == 0 && !s.Asked.Resume {
		return checkpoint.Remove(out) // It is of the run that this one replaced.
	}
	return nil
}
