// Package solve carries out one command: request → data → problem → loop → results.
// Each kind of problem has a package below it.
package solve

import (
	"time"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/node/launcher"
	"dprg-mpi/internal/store/checkpoint"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// solver is one agent's way through a solve.
type solver struct {
	*solvekit.Job
	request  *Request
	instance solvekit.Instance
	start    *mat.Dense // nil until it is read or chosen
	recorder recorder
	folder   folder
}

// run is the whole of one agent's solve. If only the storing fails, it returns the result with the error.
func run(t comm.Transport, g *comm.Graph, r *Request, host solvekit.Host, seat seat) (*results.Result, error) {
	began := time.Now()
	s, err := newSolver(t, g, r, host, seat)
	if err != nil {
		return nil, err
	}
	defer s.Log.Clear()
	defer s.folder.release()
	if err := s.claimFolder(); err != nil {
		return nil, err
	}
	if err := s.load(); err != nil {
		return nil, err
	}
	s.Collect()
	loaded := time.Now()
	agent, settings, err := s.setUp()
	if err != nil {
		return nil, err
	}
	launcher.PostponeSignals()
	t.Sync() // Waiting for the slowest set-up is no part of the loop.
	ready := time.Now()
	s.Log.Phase("iterating")
	state, err := spmd.Run(agent, settings)
	if err != nil {
		return nil, err
	}
	ended := time.Now()
	if err := s.summarize(state); err != nil {
		return nil, err
	}
	return &s.Result, s.store(state, func() { s.account(state, loaded.Sub(began), ready.Sub(loaded), time.Since(ended)) })
}

func newSolver(t comm.Transport, g *comm.Graph, r *Request, host solvekit.Host, seat seat) (*solver, error) {
	network, err := comm.NewNetwork(t, g)
	j := &solvekit.Job{
		Asked: r.Options, Host: host, Transport: t, Network: network, Threads: seat.threads,
		Chosen: map[string]any{"threads": seat.threads}, Contents: map[string]string{},
		Record: checkpoint.Manifest{Format: checkpoint.Format},
	}
	seat.machine.MPI = host.MPI
	j.Result.Summary = &results.Summary{
		Format: results.Format, Version: host.Version, Problem: r.Problem.About().Name, Agents: t.Size(),
		Machine: seat.machine,
	}
	return &solver{Job: j, request: r, folder: folder{checkpoints: checkpoint.NewWriter(t, r.Out, nil)}}, err
}

// load reads the data and the small files, and chooses the algorithm.
func (s *solver) load() (err error) {
	if s.Asked.HasFile() {
		s.Log.Phase("reading " + s.DataName())
	} else {
		s.Log.Phase("generating the data")
	}
	if s.instance, err = s.request.Problem.Load(s.Job); err != nil {
		return err
	}
	s.Plan = algorithm.Choose(s.Asked.Options, s.instance, s.Record.Identity["--algorithm"])
	if err := s.CheckMemory(s.instance); err != nil {
		return err
	}
	return s.readPoints()
}

// setUp does all between the reading and the first iteration.
func (s *solver) setUp() (agent spmd.Agent, settings spmd.Settings, err error) {
	settings = spmd.Settings{
		MaxIterations: s.Plan.MaxIter, Tolerance: s.Asked.Tol, ReportEvery: s.Plan.ReportEvery,
		Observe: s.observe, Interrupted: s.Interrupted,
	}
	s.Log.Phase("setting up")
	if settings.Resume, err = s.resume(); err != nil {
		return agent, settings, err
	}
	s.Transport.Sync()
	ownStart, err := s.instance.Prepare()
	if err != nil {
		return agent, settings, err
	}
	s.Log.Phase("finding a start")
	if err = s.chooseStart(ownStart); err != nil {
		return agent, settings, err
	}
	if err = s.chooseStep(); err != nil {
		return agent, settings, err
	}
	agent = spmd.Agent{Network: s.Network, Manifold: s.instance.Manifold(), Problem: s.instance.Objective()}
	s.Collect()
	agent.Method, settings.Patience, err = s.Plan.Algorithm.Build(s.Plan, s.agent(), s.start)
	s.start = nil // The method has its own copy.
	s.Collect()
	if c, ok := s.instance.(interface{ Confirm(spmd.Method) bool }); ok {
		settings.Confirm = func() bool { return c.Confirm(agent.Method) }
	}
	return agent, settings, err
}

func (s *solver) agent() algorithm.Agent {
	return algorithm.Agent{Task: s.instance, Network: s.Network, Threads: s.Threads, Seed: s.Asked.Seed}
}
