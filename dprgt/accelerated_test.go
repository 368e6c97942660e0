package dprgt_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim/optimtest"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// pca is rows whose AᵀA has the given eigenvalues, shared among agents.
type pca struct {
	rows, axes *mat.Dense
	rank       int
}

func newPCA(seed uint64, rank int, eigenvalues ...float64) pca {
	d := len(eigenvalues)
	left, axes := manifold.Random(manifold.NewStiefel(10*d, d), seed), manifold.Random(manifold.NewStiefel(d, d), seed+100)
	left.Apply(func(_, j int, v float64) float64 { return v * math.Sqrt(eigenvalues[j]) }, left)
	return pca{optimtest.Product(left, axes.T()), mat.DenseCopyOf(axes.Slice(0, d, 0, rank)), rank}
}

// solve returns agent 0's state, and fails unless it has converged. Change may alter an agent's configuration.
func (p pca) solve(t *testing.T, g *comm.Graph, observe func(*spmd.State) error,
	change func(*dprgt.Config, int)) (state *spmd.State) {
	t.Helper()
	rows, d := p.rows.Dims()
	if err := comm.RunLocal(g.Agents(), func(transport comm.Transport) error {
		me, a := transport.Rank(), spmd.Agent{Manifold: manifold.NewStiefel(d, p.rank)}
		first, count := dense.Share(rows, g.Agents(), me)
		a.Network, _ = comm.NewNetwork(transport, g)
		a.Problem = problems.NewPCA(a.Manifold, problems.NewScatter(p.rows.Slice(first, first+count, 0, d).(*mat.Dense)))
		c, settings := dprgt.Config{Manifold: a.Manifold, Problem: a.Problem, Network: a.Network},
			spmd.Settings{MaxIterations: 5000, Tolerance: 1e-8, ReportEvery: 1}
		if change(&c, me); me == 0 {
			settings.Observe = observe
		}
		a.Method = dprgt.NewAccelerated(c)
		s, err := spmd.Run(a, settings)
		if me == 0 {
			state = s
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
	if state.Status != spmd.Converged {
		t.Errorf("%s after %d iterations, at %.1e", state.Status, state.Iteration, state.Sample.Stationarity)
	}
	return state
}

func mixing(m dprgt.Mixing) func(*dprgt.Config, int) {
	return func(c *dprgt.Config, _ int) { c.Mixing = m }
}

func TestExactMixingCostsLessOnEveryGraph(t *testing.T) {
	p := newPCA(1, 2, 9, 7, 5, 4, 3, 2, 1, 1)
	for _, name := range []string{"ring", "path", "star", "complete", "torus", "exponential"} {
		g, _ := comm.Topology(name, 12)
		auto, polynomial := p.solve(t, g, nil, mixing(dprgt.Auto)), p.solve(t, g, nil, mixing(dprgt.Chebyshev))
		if auto.Sample.ConsensusError != 0 || auto.BytesSent >= polynomial.BytesSent {
			t.Errorf("%s: %d bytes against %d, and agents %g apart",
				name, auto.BytesSent, polynomial.BytesSent, auto.Sample.ConsensusError)
		}
		for _, state := range []*spmd.State{auto, polynomial} {
			if miss := manifold.Distance(state.Sample.Point, p.axes); miss > 1e-7 {
				t.Errorf("%s ends %g from the answer", name, miss)
			}
		}
	}
}

func TestNearlyEqualEigenvaluesAtTheCutConverge(t *testing.T) {
	eigenvalues := []float64{9}
	for k := range 8 {
		eigenvalues = append(eigenvalues, 4*(1+1e-6*float64(7-k)))
	}
	for k := range 11 {
		eigenvalues = append(eigenvalues, 2-0.19*float64(k))
	}
	g, _ := comm.Topology("ring", 4)
	for _, m := range []dprgt.Mixing{dprgt.Exact, dprgt.Chebyshev} {
		for seed := range uint64(8) {
			t.Run(fmt.Sprint(m, "/", seed), func(t *testing.T) {
				state := newPCA(seed, 3, eigenvalues...).solve(t, g, nil, mixing(m))
				if got, want := -2*4*state.Sample.Objective,
					9+eigenvalues[1]+eigenvalues[2]; math.Abs(got-want) > 1e-8*want {
					t.Errorf("the eigenvalues sum to %v, want %v", got, want)
				}
			})
		}
	}
}

func TestTheObjectiveNeverRises(t *testing.T) {
	g, _ := comm.Topology("ring", 3)
	last, takenBack := math.Inf(1), 0
	newPCA(1, 2, 9, 7, 5, 4, 3, 2, 1, 1).solve(t, g, func(s *spmd.State) error {
		if s.Sample.Objective > last+1e-12 {
			return fmt.Errorf("from %v to %v at iteration %d", last, s.Sample.Objective, s.Iteration)
		} else if s.Sample.Objective == last && s.Sample.Stationarity > 1e-5 {
			takenBack++
		}
		last = s.Sample.Objective
		return nil
	}, func(c *dprgt.Config, _ int) { c.Step = func(k int) float64 { return float64(1 + 20*(k%5/4)) } })
	if takenBack == 0 {
		t.Error("no step was too long")
	}
}

// Under Chebyshev mixing no step is taken back. Only the trust radius then keeps the long steps that tiny
// eigenvalues ask for from undoing the rest.
func TestTheTrustRadiusShrinksAfterAnOvershoot(t *testing.T) {
	const seeds = 24
	g, _ := comm.Topology("ring", 2)
	eigenvalues, iterations := floats.LogSpan(make([]float64, 14), 1, 1e-13), 0
	for seed := range uint64(seeds) {
		iterations += newPCA(seed, 8, eigenvalues...).solve(t, g, nil, mixing(dprgt.Chebyshev)).Iteration
	}
	if iterations > 68*seeds { // It takes about 55, and 83 with a radius that never shrinks.
		t.Errorf("%d iterations in the mean", iterations/seeds)
	}
}

// otherProcessor rounds differently: it scales each tangent vector a little.
type otherProcessor struct {
	manifold.Manifold
	factor float64
}

func (o otherProcessor) Tangent(dst, x, v *mat.Dense) {
	o.Manifold.Tangent(dst, x, v)
	if dst.Norm(2) < 1e-3 { // Not the agents' own gradients, which stay large.
		dst.Scale(o.factor, dst)
	}
}

func TestAgentsThatComputeDifferentlyStayTogether(t *testing.T) {
	g, _ := comm.Topology("ring", 5)
	p := newPCA(2, 2, 9, 7, 5, 4, 3, 2, 1, 1)
	for name, change := range map[string]func(*dprgt.Config, int){
		"by rounding": func(c *dprgt.Config, me int) { c.Manifold = otherProcessor{c.Manifold, 1 + 1e-7*float64(me)} },
		"grossly":     func(c *dprgt.Config, me int) { c.Manifold = otherProcessor{c.Manifold, 1 + 0.2*float64(me)} },
		"in judgement": func(c *dprgt.Config, me int) {
			c.Step = func(k int) float64 { return float64(1 + 9*((k+me)%7/6)) }
		},
		"other start": func(c *dprgt.Config, me int) { c.Start = manifold.Random(c.Manifold, uint64(me)) },
	} {
		t.Run(name, func(t *testing.T) {
			if miss := manifold.Distance(p.solve(t, g, nil, change).Sample.Point, p.axes); miss > 1e-7 {
				t.Errorf("they end %g from the answer", miss)
			}
		})
	}
}
