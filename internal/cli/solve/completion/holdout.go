package completion

import (
	"errors"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// scoreHoldout repeats the whole fit without some entries, and tests it on them. It comes last, so that the run
// proper is the same with and without it, and a failure costs only the figure.
func (c *instance) scoreHoldout() {
	s := c.Result.Summary
	if s.Status == string(spmd.Interrupted) {
		return
	}
	c.Log.Phase("fitting again, without the held-out entries")
	trial := c.withoutSome()
	switch err := trial.solve(); {
	case err != nil:
		c.Note("--holdout measured nothing: %v", err)
	case trial.Result.Summary.TestRMSE == nil:
		c.Note("--holdout %g drew no entry: give a larger share", c.options.Holdout)
	default:
		s.HoldoutRMSE = trial.Result.Summary.TestRMSE
	}
}

// withoutSome returns a fresh instance with the same flags, whose test entries are the held-out ones.
func (c *instance) withoutSome() *instance {
	job := &solvekit.Job{
		Asked: c.Asked, Transport: c.Transport, Network: c.Network, Threads: c.Threads, Plan: new(*c.Plan),
		Chosen: map[string]any{}, Result: results.Result{Summary: new(results.Summary)},
	}
	job.Asked.Out, job.Interrupted = "", c.Interrupted
	trial := &loaded{Job: job, options: c.options, data: c.data, rank: c.rank, manifold: c.manifold}
	trial.options.Holdout = 0
	all, stream := c.columns, dense.NewStream(c.Asked.Seed, "--holdout")
	all.Value = c.raw
	trial.columns, trial.test = ratings.HoldOut(all, c.data.ColIDs, 0, stream,
		func() bool { return stream.Float64() < c.options.Holdout })
	return &instance{loaded: trial}
}

// solve runs the plan from the instance's own start, with no observer. All agents get the same error.
func (c *instance) solve() error {
	start, err := c.Prepare()
	if err == nil && start == nil {
		start, _, err = c.Spectral()
	}
	if err != nil {
		return err
	}
	agent := spmd.Agent{Network: c.Network, Manifold: c.manifold, Problem: c.Objective()}
	settings := spmd.Settings{MaxIterations: c.Plan.MaxIter, Tolerance: c.Asked.Tol, Interrupted: c.Interrupted}
	agent.Method, settings.Patience, err = c.Plan.Algorithm.Build(c.Plan,
		algorithm.Agent{Task: c, Network: c.Network, Threads: c.Threads, Seed: c.Asked.Seed}, start)
	if err != nil {
		return err
	}
	state, err := spmd.Run(agent, settings)
	switch {
	case err != nil:
		return err
	case state.Status == spmd.Interrupted || state.Status == spmd.Diverged:
		return errors.New("its fit ended as " + string(state.Status))
	}
	c.Result.X = state.Sample.Point
	return c.Finish()
}
