package spmd_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

func TestScalingTheObjectiveChangesNothing(t *testing.T) {
	for _, p := range []puzzle{procrustes(1), jointDiagonalization(1)} {
		want, _ := p.solve(1, 1, 1, spmd.Options{})
		for _, factor := range []float64{0x1p-60, 0x1p60} {
			if got, err := p.solve(1, 1, factor, spmd.Options{}); err != nil ||
				!mat.EqualApprox(got.Sample.Point, want.Sample.Point, 1e-12) {
				t.Errorf("times %g it ends elsewhere; error %v", factor, err)
			}
		}
	}
}

func TestAStiffDirectionDoesNotPassForConvergence(t *testing.T) {
	for _, o := range []spmd.Options{{}, {Mixing: dprgt.Chebyshev}, {Algorithm: "dprgt"}} {
		o.MaxIterations = 200
		if state, err := brockett(1, -1, 1e4).solve(1, 1, 1, o); !errors.Is(err, spmd.ErrNotConverged) ||
			state.Status != spmd.IterationLimit {
			t.Errorf("%+v ends as %s; error %v", o, state.Status, err)
		}
	}
}

func TestThePapersMethodsChooseTheirOwnStep(t *testing.T) {
	for _, p := range []puzzle{procrustes(1), rotationMean(1, 2), ica(1), entropy(1)} {
		for _, name := range algorithms[1:] {
			o, within := spmd.Options{Algorithm: name}, 1e-7
			if strings.HasSuffix(name, "gd") {
				o.Settings, within = spmd.Settings{Tolerance: -1, MaxIterations: 3000}, 0.1
			}
			state, err := p.solve(2, 1, 1, o)
			if err != nil {
				t.Fatal(name, err)
			}
			if miss := p.miss(state.Sample.Point); !(miss < within) {
				t.Errorf("%s ends %g from the answer after %d iterations", name, miss, state.Iteration)
			}
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	circle, good := manifold.NewSphere(2, 1), nearness(3, 4)
	for _, c := range []struct {
		says    string
		problem manifold.Problem
		start   *mat.Dense
		options spmd.Options
	}{
		{"the Start is 3 x 1, but the manifold's points are 2 x 1", good, mat.NewDense(3, 1, nil), spmd.Options{}},
		{"the Start is 1 x 2", good, mat.NewDense(1, 2, nil), spmd.Options{Algorithm: "dprgd"}},
		{"not finite", good, mat.NewDense(2, 1, []float64{1, math.NaN()}), spmd.Options{Algorithm: "rextra"}},
		{"the Problem is nil", nil, nil, spmd.Options{}},
		{`no algorithm is named "bfgs"`, good, nil, spmd.Options{Algorithm: "bfgs"}},
		{"leave it 0", good, nil, spmd.Options{Mixing: dprgt.Exact, Rounds: 2}},
		{"panicked in your own dprg-mpi/spmd_test.nearness", nearness(1, 2, 3), nil, spmd.Options{}},
		{"must be finite at the start", nearness(math.NaN(), 0), nil, spmd.Options{}},
		{"CheckGradient", manifold.Func(func(dst, x *mat.Dense) float64 { return -good(dst, x) }), nil, spmd.Options{}},
	} {
		_, err := spmd.Minimize(circle, c.problem, c.start, &c.options)
		if text := fmt.Sprint(err); !strings.Contains(strings.Replace(text, "TestMistakesAreNamed.", "", 1), c.says) ||
			strings.Contains(text, "bug") {
			t.Errorf("got %q, want %q", text, c.says)
		}
	}
}

// failing is a method whose third step returns an error.
type failing struct {
	spmd.Method
	err error
}

func (f failing) Step(k int) error {
	if err := f.Method.Step(k); k != 2 {
		return err
	}
	return f.err
}

func TestEveryAgentHearsOfAFailedStep(t *testing.T) {
	g, _ := comm.Topology("path", 3)
	broken := errors.New("the disk is full")
	_ = comm.RunLocal(3, func(transport comm.Transport) error {
		a := spmd.Agent{Manifold: manifold.NewSphere(2, 1), Problem: nearness(3, 4)}
		a.Network, _ = comm.NewNetwork(transport, g)
		if a.Method = dprgt.New(dprgt.Config{Manifold: a.Manifold, Problem: a.Problem,
			Network: a.Network}); transport.Rank() == 1 {
			a.Method = failing{a.Method, broken}
		}
		state, err := spmd.Run(a, spmd.Settings{MaxIterations: 1000})
		if fmt.Sprint(err) != "update 2 failed on agent 1: the disk is full" ||
			errors.Is(err, broken) != (transport.Rank() == 1) ||
			state.Status != spmd.Diverged || state.Iteration > 10 {
			t.Errorf("agent %d ends as %s at iteration %d; error %v", transport.Rank(), state.Status, state.Iteration, err)
		}
		return nil
	})
}

func TestASnapshotResumesToTheSameBits(t *testing.T) {
	p := hyperplane(1, 1e-3) // It has steps that are taken back, and more than twelve that are kept.
	for _, o := range []spmd.Options{{}, {Mixing: dprgt.Chebyshev}, {Algorithm: "dprgt"}} {
		var snapshots [][]float64
		o.Settings = spmd.Settings{Tolerance: -1, MaxIterations: 30, Observe: func(s *spmd.State) error {
			snapshots = append(snapshots, s.Snapshot())
			return nil
		}}
		want, _ := p.solve(1, 1, 1, o)
		for k, snapshot := range snapshots[:30] {
			o.Observe, o.Resume = nil, snapshot
			if got, err := p.solve(1, 1, 1, o); err != nil || !mat.Equal(got.Sample.Point, want.Sample.Point) {
				t.Fatalf("%s %s from iteration %d ends elsewhere; error %v", o.Algorithm, o.Mixing, k, err)
			}
		}
	}
}

// The fixtures are release 205933b's snapshots of dprgt-acc after 3 iterations
// on a path of 3 agents, as little-endian float64. Never write them again.
func TestASnapshotOfFormat1Resumes(t *testing.T) {
	g, _ := comm.Topology("path", 3)
	targets := [][]float64{{3, 0}, {0, 1}, {0, 3}}
	for _, mixing := range []dprgt.Mixing{dprgt.Exact, dprgt.Chebyshev} {
		if err := comm.RunLocal(3, func(transport comm.Transport) error {
			stored, err := os.ReadFile(fmt.Sprint("testdata/snapshot1-agent-", transport.Rank()))
			if err != nil {
				return err
			}
			o := spmd.Options{Transport: transport, Graph: g, Mixing: mixing,
				Settings: spmd.Settings{Resume: make([]float64, len(stored)/8)}}
			_, _ = binary.Decode(stored, binary.LittleEndian, o.Resume)
			state, err := spmd.Minimize(manifold.NewSphere(2, 1), nearness(targets[transport.Rank()]...), nil, &o)
			if err == nil && (state.Iteration <= 3 ||
				distanceTo(mat.NewDense(2, 1, []float64{0.6, 0.8}))(state.Sample.Point) > 1e-8) {
				t.Errorf("%s mixing ends at %v after %d iterations", mixing, state.Sample.Point, state.Iteration)
			}
			return err
		}); err != nil {
			t.Error(err)
		}
	}
}

// run is solve by Run, for DPRGT on one agent.
func (p puzzle) run(t *testing.T, iterations int) (state *spmd.State) {
	t.Helper()
	g, _ := comm.Topology("ring", 1)
	if err := comm.RunLocal(1, func(transport comm.Transport) (err error) {
		a := spmd.Agent{Manifold: p.manifold(), Problem: p.share(0, 1, 1)}
		a.Network, _ = comm.NewNetwork(transport, g)
		a.Method = dprgt.New(dprgt.Config{Manifold: a.Manifold, Problem: a.Problem, Network: a.Network})
		state, err = spmd.Run(a, spmd.Settings{Tolerance: 1e-8, MaxIterations: iterations})
		return err
	}); err != nil {
		t.Fatal(err)
	}
	return state
}

func TestAtTheLimitRunAcceptsASmallGradientNearTheAnswer(t *testing.T) {
	p := brockett(1, -1, 1)
	strict := p.run(t, 100_000).Iteration
	// The error falls at a steady rate, so these limits leave about 1e-7 and 4e-6 of it.
	near, short := strict*90/100, strict*65/100
	state := p.run(t, near)
	if miss := p.miss(state.Sample.Point); state.Status != spmd.Converged || state.Sample.Stationarity <= 1e-8 || miss > 1e-6 {
		t.Errorf("Run ends as %s at %g, and %g from the answer", state.Status, state.Sample.Stationarity, miss)
	}
	o := spmd.Options{Algorithm: "dprgt", Settings: spmd.Settings{MaxIterations: near}}
	if _, err := p.solve(1, 1, 1, o); !errors.Is(err, spmd.ErrNotConverged) {
		t.Errorf("Minimize ends with %v", err)
	}
	if state := p.run(t, short); state.Status != spmd.IterationLimit || state.Sample.Stationarity > 1e-5 {
		t.Errorf("with a large gradient, Run ends as %s at %g", state.Status, state.Sample.Stationarity)
	}
	// Here the gradient is tiny beside that of the stiff direction, but the answer is far away.
	if state := brockett(1, 1, 1e6).run(t, 1000); state.Status != spmd.IterationLimit {
		t.Errorf("on a stiff problem Run ends as %s", state.Status)
	}
}
