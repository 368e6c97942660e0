package spmd

import (
	"cmp"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgd"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/manifold"
)

// Options steer Minimize. The zero value is one agent running dprgt-acc to a
// tolerance of 1e-8. All agents give the same, but for Transport and what Settings allows.
type Options struct {
	// Transport is this agent's, from comm.RunLocal or mpi.Run. Nil is the only agent.
	Transport comm.Transport
	// Graph is who talks to whom. Nil is the exponential graph.
	Graph *comm.Graph
	// Algorithm is dprgt-acc, which "" means too, dprgt, drgta, rextra, dprgd or drdgd.
	Algorithm string
	// Rounds, Step and Mixing are as in dprgt.Config: their zero values are automatic.
	Rounds int
	Step   func(k int) float64
	Mixing dprgt.Mixing
	// Settings are those of Run, but for three zero values. Tolerance is then 1e-8,
	// and a negative one runs all iterations. MaxIterations is 10000 for dprgt-acc and
	// 100000 for the others. Patience is 1000 for dprgt-acc, and a negative one is endless.
	Settings
}

// ErrNotConverged is wrapped by the error of a Minimize that stopped short of its tolerance.
var ErrNotConverged = errors.New("not converged")

// Minimize finds a local minimum on m of the mean of the agents' problems. Every
// agent calls it, with a manifold and a problem of its own and the same start. A
// nil start is a random point, and nil options are the zero ones.
//
// The answer is the Point of the state's Sample. If the run stops short of the
// tolerance, the error wraps ErrNotConverged, and the state has how far it came.
func Minimize(m manifold.Manifold, p manifold.Problem, start *mat.Dense, options *Options) (state *State, err error) {
	o := *cmp.Or(options, new(Options))
	if o.Transport == nil {
		err = comm.RunLocal(1, func(t comm.Transport) (err error) {
			o.Transport = t
			state, err = Minimize(m, p, start, &o)
			return err
		})
		return state, err
	}
	a := Agent{Manifold: m, Problem: p}
	if a.Network, err = o.network(); err != nil {
		return nil, err
	}
	c := dprgt.Config{Manifold: m, Problem: p, Network: a.Network, Start: start, Rounds: o.Rounds, Step: o.Step,
		Mixing: o.Mixing}
	if a.Method, err = newMethod(o.Algorithm, c); err != nil {
		return nil, err
	}
	if _, ok := a.Method.(*dprgt.Accelerated); ok && o.Rounds == 0 {
		o.MaxIterations, o.Patience = cmp.Or(o.MaxIterations, 10_000), cmp.Or(o.Patience, 1000)
	}
	o.MaxIterations, o.Tolerance = cmp.Or(o.MaxIterations, 100_000), max(cmp.Or(o.Tolerance, 1e-8), 0)
	if state, err = run(a, o.Settings, false); err != nil || state.Status == Converged || state.Status == Completed {
		return state, err
	}
	return state, fmt.Errorf("%w: %s at iteration %d, with objective %g and stationarity %.1e: %s",
		ErrNotConverged, state.Status, state.Iteration, state.Sample.Objective, state.Sample.Stationarity, state.advice())
}

func (o *Options) network() (_ *comm.Network, err error) {
	if o.Graph == nil {
		if o.Graph, err = comm.Topology("exponential", o.Transport.Size()); err != nil {
			return nil, err
		}
	}
	return comm.NewNetwork(o.Transport, o.Graph)
}

func newMethod(algorithm string, c dprgt.Config) (Method, error) {
	descent := dprgd.Config{Manifold: c.Manifold, Problem: c.Problem, Network: c.Network, Start: c.Start,
		Rounds: c.Rounds, Step: c.Step}
	switch algorithm {
	case "", "dprgt-acc":
		return dprgt.NewAccelerated(c), nil
	case "dprgt":
		return dprgt.New(c), nil
	case "drgta":
		return dprgt.NewRetracted(c), nil
	case "rextra":
		return dprgt.NewRextra(c), nil
	case "dprgd":
		return dprgd.New(descent), nil
	case "drdgd":
		return dprgd.NewRetracted(descent), nil
	}
	return nil, fault.Input("no algorithm is named %q: use dprgt-acc, dprgt, drgta, rextra, dprgd or drdgd", algorithm)
}

func (s *State) advice() string {
	switch {
	case s.Status == Interrupted:
		return "continue from a Snapshot"
	case s.Iteration <= 1 && s.Status == Diverged:
		return "the objective and its gradient must be finite at the start"
	}
	return "test the gradient with manifold.CheckGradient, rescale the problem, or raise MaxIterations or Tolerance"
}
