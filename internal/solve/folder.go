package solve

import (
	"fmt"
	"slices"
	"strings"

	"dprg-mpi/internal/checkpoint"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/results"
	"dprg-mpi/spmd"
)

// claimFolder makes sure, before any work, that the run can use --out and will
// destroy nothing there. The caller calls release even after an error.
func (j *job) claimFolder() (release func(), err error) {
	release = func() {}
	j.describe()
	if j.Out == "" {
		return release, nil
	}
	if j.transport.Rank() == 0 {
		claim, err := results.Claim(j.Out)
		if err != nil {
			return release, err
		}
		release = func() { _ = claim.Close() }
		if !j.Resume && !j.Overwrite && (results.Exist(j.Out) || checkpoint.Exists(j.Out)) {
			return release, fault.Input("%s holds an earlier run: choose another --out, continue it with --resume, or replace it with --overwrite", j.Out)
		}
	}
	j.transport.Sync()
	if !j.Resume {
		return release, nil
	}
	if j.resumed, err = checkpoint.Open(j.transport, j.Out); j.resumed == nil {
		return release, err
	}
	if *j.MaxIter < j.resumed.Iteration {
		return release, fault.Input("cannot resume from %s: it is at iteration %d, past --max-iter %d: raise the limit", j.Out, j.resumed.Iteration, *j.MaxIter)
	}
	return release, j.resumed.Match(j.Out, j.identity)
}

// describe starts the identity with the options that shape the iterates. Files
// count by their contents, so that they may move.
func (j *job) describe() {
	j.identity = map[string]string{"the command": j.Problem, "--algorithm": j.Algorithm, "the number of agents": fmt.Sprint(j.transport.Size())}
	for name, value := range j.settings() {
		text := fmt.Sprint(value)
		switch {
		case slices.Contains([]string{"max_iter", "report_every", "threads", "checkpoint_every", "test"}, name):
			continue
		case name == "graph" && !slices.Contains(Graphs, j.Graph):
			text = fingerprint(j.network.Graph().Edges())
		case text == "":
			text = "not given"
		case name == "data":
			text = "given"
		case name == "metric" || name == "init" && j.initIsFile():
			continue // readMatrix adds these.
		}
		j.identity["--"+strings.ReplaceAll(name, "_", "-")] = text
	}
}

// resume returns this agent's snapshot, if the run is resumed, and takes over the
// first run's automatic choices.
func (j *job) resume() ([]float64, error) {
	m := j.resumed
	if m == nil {
		return nil, j.keepEarlierResults()
	}
	if err := m.Match(j.Out, j.identity); err != nil {
		return nil, err
	}
	part, err := m.Load(j.Out, j.transport.Rank(), j.instance.checksum)
	if err != nil {
		return nil, err
	}
	j.Step, j.Ridge, j.result.Summary.StartIterations = &m.Step, &m.Ridge, m.StartIterations
	for row := range slices.Chunk(part.Trace, len(results.Row{})) {
		j.recorder.trace = append(j.recorder.trace, results.Row(row))
	}
	j.recorder.saved = m.Iteration
	j.Log.Printf("resuming from the checkpoint at iteration %d", m.Iteration)
	return part.Snapshot, nil
}

// keepEarlierResults saves the results that --resume finds without a checkpoint.
func (j *job) keepEarlierResults() error {
	if !j.Resume || j.transport.Rank() > 0 || !results.Exist(j.Out) {
		return nil
	}
	aside, err := results.SetAside(j.Out)
	j.Log.Printf("%s has no checkpoint, so the run starts afresh; its earlier results are now in %s", j.Out, aside)
	return err
}

// checkpointIfDue saves the state before this iteration's row enters the trace,
// since a resumed run makes that row again if it is due.
func (j *job) checkpointIfDue(state *spmd.State) error {
	periodic := j.CheckpointEvery > 0 && state.Iteration%j.CheckpointEvery == 0
	last := state.Status != spmd.Running && (j.CheckpointEvery > 0 || j.Resume)
	if j.Out == "" || state.Iteration == j.recorder.saved || !periodic && !last && state.Status != spmd.Interrupted {
		return nil
	}
	j.recorder.saved = state.Iteration
	part := checkpoint.Part{Checksum: j.instance.checksum, Snapshot: state.Snapshot()}
	for _, row := range j.recorder.trace {
		part.Trace = append(part.Trace, row[:]...)
	}
	return checkpoint.Save(j.transport, j.Out, checkpoint.Manifest{
		Iteration: state.Iteration, Identity: j.identity,
		Step: *j.Step, Ridge: *orElse(j.Ridge, 0), Init: j.Init, StartIterations: j.result.Summary.StartIterations,
	}, part)
}

// store writes the results, and removes a checkpoint that is not of this run.
func (j *job) store() error {
	if j.Out == "" || j.transport.Rank() > 0 {
		return nil
	}
	if err := j.result.Write(j.Out); err != nil || j.recorder.saved > 0 || j.Resume {
		return err
	}
	return checkpoint.Remove(j.Out)
}
