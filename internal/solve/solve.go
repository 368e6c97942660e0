// Package solve carries out one command: options → shard → problem → loop → results.
package solve

import (
	"fmt"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/checkpoint"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/progress"
	"dprg-mpi/internal/results"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// Host is what the program around a solve gives it.
type Host struct {
	Log         *progress.Log // used by agent 0 alone; may be nil
	Interrupted func() bool   // may be nil
	Version     string
	MPI         string
}

// job is one agent's solve.
type job struct {
	Options
	Host
	transport comm.Transport
	network   *comm.Network
	instance  instance
	result    results.Result

	identity map[string]string    // what a resumed run must share with this one
	resumed  *checkpoint.Manifest // nil for a fresh run
	recorder recorder
}

// instance is a problem, ready to be solved.
type instance struct {
	manifold manifold.Manifold
	problem  manifold.Problem
	checksum uint64     // of this agent's data
	truth    *mat.Dense // nil if unknown
	start    *mat.Dense // the problem's own choice for --init auto, if it has one

	spectral   func() (x *mat.Dense, passes int, err error)
	stochastic func() manifold.Problem
	// curvature estimates the norm of this agent's Hessian, and of its difference from the mean.
	curvature func() (lipschitz, unlikeness float64, err error)
	// finish adds the problem's part to the result, whose X it may rotate.
	finish func()
}

// Ranks solves with one agent in each rank of t. Every rank gets the summary.
func Ranks(t comm.Transport, o Options, host Host) (*results.Result, error) {
	if err := o.resolve(); err != nil {
		return nil, err
	}
	if t.Rank() > 0 {
		host.Log = nil
	}
	machine := shareNodes(t, &o)
	g, err := NewGraph(o, t.Size(), host.Log)
	if err != nil {
		return nil, err
	}
	t.Sync()
	return run(t, g, o, host, machine)
}

// Local solves with n agents inside this process.
func Local(n int, o Options, host Host) (result *results.Result, err error) {
	if err := o.resolve(); err != nil {
		return nil, err
	}
	machine, err := shareProcess(n, &o)
	if err != nil {
		return nil, err
	}
	g, err := NewGraph(o, n, host.Log)
	if err != nil {
		return nil, err
	}
	err = comm.RunLocal(n, func(t comm.Transport) (err error) {
		if t.Rank() == 0 {
			result, err = run(t, g, o, host, machine)
		} else {
			_, err = run(t, g, o, Host{}, machine)
		}
		return err
	})
	return result, err
}

func run(t comm.Transport, g *comm.Graph, o Options, host Host, machine results.Machine) (*results.Result, error) {
	began := time.Now()
	network, err := comm.NewNetwork(t, g)
	if err != nil {
		return nil, err
	}
	j := &job{Options: o, Host: host, transport: t, network: network}
	defer j.Log.Clear()
	machine.MPI, machine.BLAS, machine.Kernels = host.MPI, kernel.BLAS(), kernel.Path()
	j.result.Summary = &results.Summary{
		Format: results.Format, Version: host.Version, Problem: o.Problem, Algorithm: o.Algorithm, Agents: t.Size(), Machine: machine,
	}
	release, err := j.claimFolder()
	defer release()
	if err != nil {
		return nil, err
	}

	prepare, err := map[string]func() (func() error, error){
		PCA: j.loadEigen, GEVP: j.loadEigen, LRMC: j.loadCompletion, Consensus: j.loadConsensus,
	}[o.Problem]()
	if err != nil {
		return nil, err
	}
	loaded := time.Now()
	agent, settings, err := j.setUp(prepare)
	if err != nil {
		return nil, err
	}
	t.Sync() // Waiting for the slowest set-up is no part of the loop.
	ready := time.Now()
	state, err := spmd.Run(agent, settings)
	if err != nil {
		return nil, err
	}
	j.summarize(state)
	j.account(state, loaded.Sub(began), ready.Sub(loaded), time.Since(began))
	return &j.result, j.store()
}

// setUp does all between the reading and the first iteration.
func (j *job) setUp(prepare func() error) (agent spmd.Agent, settings spmd.Settings, err error) {
	settings = spmd.Settings{
		MaxIterations: *j.MaxIter, Tolerance: j.Tol, ReportEvery: *j.ReportEvery, Patience: j.patience(),
		Observe: j.observe, Interrupted: j.Interrupted,
	}
	start, err := j.readPoints()
	if err == nil {
		settings.Resume, err = j.resume()
	}
	if err != nil {
		return agent, settings, err
	}
	j.transport.Sync()
	if err = prepare(); err != nil {
		return agent, settings, err
	}
	if start == nil {
		if start, err = j.chooseStart(); err != nil {
			return agent, settings, err
		}
	}
	if j.Step == nil {
		j.Step = new(0.0)
		if *j.Step, err = j.autoStep(); err != nil {
			return agent, settings, err
		}
	}
	return spmd.Agent{Network: j.network, Manifold: j.instance.manifold, Problem: j.instance.problem, Method: j.newMethod(start)}, settings, nil
}

func (j *job) summarize(state *spmd.State) {
	s, sample := j.result.Summary, state.Sample
	s.Status, s.Iterations, s.Rounds = state.Status, state.Iteration, state.Rounds
	s.Objective, s.GradNorm, s.Stationarity, s.ConsensusError = sample.Objective, sample.GradientNorm, sample.Stationarity, sample.ConsensusError
	j.result.X, j.result.Trace = sample.Point, j.recorder.trace
	if truth := j.instance.truth; truth != nil {
		s.Distance = new(manifold.Distance(sample.Point, truth))
		if j.Noise == 0 && *orElse(j.Ridge, 0) == 0 { // Otherwise the truth is not the minimizer.
			optimum := []float64{j.instance.problem.Evaluate(mat.DenseCopyOf(truth), truth) / float64(s.Agents)}
			j.network.Total(optimum)
			s.Optimum = &optimum[0]
		}
	}
	j.advise(state)
	j.instance.finish()

	s.Settings = j.settings()
	if j.ConsensusSteps == nil {
		s.Settings["consensus_steps"], s.Settings["adaptive_mixing"] = j.network.Degree(0.1), true
	}
}

// account adds up the agents' traffic, time and memory.
func (j *job) account(state *spmd.State, load, setup, total time.Duration) {
	s := j.result.Summary
	sums := []float64{
		float64(state.BytesSent), load.Seconds(), setup.Seconds(), total.Seconds() + j.recorder.earlier.Seconds(),
		(state.Stepping - state.Waiting).Seconds(), state.Waiting.Seconds(), state.Diagnosing.Seconds(), state.Observing.Seconds(),
	}
	j.network.Total(sums)
	s.BytesSent = int64(sums[0])
	floats.Scale(1/float64(s.Agents), sums)
	s.Seconds = results.Seconds{
		Load: sums[1], Setup: sums[2], Total: sums[3], Solve: floats.Sum(sums[4:]),
		Compute: sums[4], Exchange: sums[5], Diagnostics: sums[6], Checkpoint: sums[7],
	}
	s.Machine.PeakMemoryMiB = peakMemory(j.transport)
}

// note adds a remark to the summary.
func (j *job) note(format string, args ...any) {
	j.result.Summary.Notes = append(j.result.Summary.Notes, fmt.Sprintf(format, args...))
}
