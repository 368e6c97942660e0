package dprgt_test

import (
	"fmt"
	"math"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// A point of this size is just large enough to divide, and no number of agents here divides it evenly.
const tall, wide = 16411, 4

var tallAxes = sync.OnceValue(func() *mat.Dense { return manifold.Random(manifold.NewStiefel(tall, 12), 1) })

// undivided hides from the method that a manifold can work on some rows.
type undivided struct{ manifold.Manifold }

// large is a run on a tall point.
type large struct {
	kind, graph string
	agents      int
	whole       bool // the rows are not divided
	mixing      dprgt.Mixing
	step        func(int) float64
	resume      *outcome
	steps       int // 0 to converge
}

// outcome has the state of each agent.
type outcome struct {
	states    []*spmd.State
	snapshots [][]float64
}

func (o *outcome) point() *mat.Dense { return o.states[0].Sample.Point }

// problem returns an agent's objective, a start, and the answer.
func (l large) problem(m manifold.Manifold, network *comm.Network) (p manifold.Problem, start, want *mat.Dense) {
	axes := tallAxes()
	want = mat.DenseCopyOf(axes.Slice(0, tall, 0, wide))
	switch l.kind {
	case "lrmc":
		s := problems.SyntheticColumns{Rows: tall, Cols: 60, Rank: wide, Oversampling: 8}
		columns, truth, _ := s.Generate(network.Rank(), l.agents)
		completion := problems.NewLRMC(columns, wide, 1, network)
		start, _, _ = completion.Start(network, 1)
		return completion, start, truth
	case "pca":
		first, count := dense.Share(12, l.agents, network.Rank())
		rows := mat.DenseCopyOf(axes.Slice(0, tall, first, first+count).T())
		dense.ScaleRows(dense.Data(rows), tall, func(i int) float64 { return math.Pow(0.9, float64(first+i)) })
		eigen := problems.NewPCA(m, problems.NewScatter(rows))
		_, _, _ = eigen.Start(network, 1)
		return eigen, manifold.Random(m, 2), want
	}
	return manifold.Func(func(dst, x *mat.Dense) float64 { // the distance from want, with a weight for each row
		dst.Sub(x, want)
		dense.ScaleRows(dense.Data(dst), wide, func(i int) float64 { return float64(1 + (i+network.Rank())%2 + i%3) })
		return (manifold.Inner(m, dst, x) - manifold.Inner(m, dst, want)) / 2
	}), manifold.Random(m, 2), want
}

func (l large) run(t *testing.T) *outcome {
	t.Helper()
	g, _ := comm.Topology(l.graph, l.agents)
	o := &outcome{make([]*spmd.State, l.agents), make([][]float64, l.agents)}
	if err := comm.RunLocal(l.agents, func(transport comm.Transport) (err error) {
		me, m := transport.Rank(), manifold.NewStiefel(tall, wide)
		if l.whole {
			m = undivided{m}
		}
		network, _ := comm.NewNetwork(transport, g)
		p, start, want := l.problem(m, network)
		options := spmd.Options{Transport: transport, Graph: g, Mixing: l.mixing, Step: l.step}
		if l.steps > 0 {
			options.MaxIterations, options.Tolerance = l.steps, -1
		}
		if l.resume != nil {
			options.Resume = l.resume.snapshots[me]
		}
		if o.states[me], err = spmd.Minimize(m, p, start, &options); err != nil {
			return err
		}
		o.snapshots[me] = o.states[me].Snapshot()
		if miss := manifold.Distance(o.states[me].Sample.Point, want); l.steps == 0 && !(miss < 1e-6) {
			return fmt.Errorf("agent %d ends %g from the answer", me, miss)
		}
		return nil
	}); err != nil {
		t.Fatalf("%s on %s: %v", l.kind, l.graph, err)
	}
	return o
}

func TestDividedRowsTakeTheSameStepsWithLessState(t *testing.T) {
	tooLong := func(k int) float64 { return float64(1 + 200*(k%4/3)) } // Some are taken back.
	for _, l := range []large{
		{kind: "lrmc", graph: "exponential", agents: 4},
		{kind: "pca", graph: "star", agents: 5, step: tooLong},
		{kind: "own", graph: "exponential", agents: 9, step: tooLong}, // The last agent has no rows.
	} {
		l.steps = 7
		divided := l.run(t)
		l.whole = true
		whole := l.run(t)
		got, want := divided.states[0].Sample, whole.states[0].Sample
		if !mat.EqualApprox(got.Point, want.Point, 1e-10) || math.Abs(got.Objective/want.Objective-1) > 1e-7 ||
			math.Abs(got.GradientNorm/want.GradientNorm-1) > 1e-7 || math.Abs(got.Stationarity/want.Stationarity-1) > 1e-4 {
			t.Errorf("%s: the objective, gradient and stationarity are %v, %v and %v, want %v, %v and %v", l.kind,
				got.Objective, got.GradientNorm, got.Stationarity, want.Objective, want.GradientNorm, want.Stationarity)
		}
		for agent, state := range divided.states {
			if !mat.Equal(state.Sample.Point, got.Point) {
				t.Errorf("%s: agent %d has another point", l.kind, agent)
			}
			if own, all := len(divided.snapshots[agent]), len(whole.snapshots[agent]); own > all*13/10/l.agents {
				t.Errorf("%s: agent %d keeps %d values of %d", l.kind, agent, own, all)
			}
		}
	}
}

func TestDividedRowsResumeToTheSameBits(t *testing.T) {
	for _, kind := range []string{"lrmc", "pca"} {
		l := large{kind: kind, graph: "ring", agents: 3, steps: 4}
		early := l.run(t)
		if l.resume = early; !mat.Equal(l.run(t).point(), early.point()) {
			t.Errorf("%s: the point is not restored", kind)
		}
		l.steps = 0
		resumed := l.run(t)
		if l.resume = nil; !mat.Equal(l.run(t).point(), resumed.point()) {
			t.Errorf("%s: a resumed run ends elsewhere", kind)
		}
	}
}

// Checkpoints of formats 1 and 2 hold all rows.
func TestASnapshotResumesHoweverItsRowsWereDivided(t *testing.T) {
	ring := large{kind: "own", graph: "ring", agents: 4}
	whole, pairs, chebyshev := ring, ring, ring
	whole.whole, pairs.graph, chebyshev.mixing = true, "star", dprgt.Chebyshev
	for _, change := range [][2]large{{whole, ring}, {chebyshev, ring}, {ring, pairs}, {ring, chebyshev}} {
		from, to := change[0], change[1]
		from.steps, to.steps = 3, 3
		to.resume = from.run(t)
		if got := to.run(t); manifold.Distance(got.point(), to.resume.point()) > 0.05 {
			t.Errorf("%+v does not go on from the point of %+v", to, from)
		}
		to.steps = 0
		to.run(t)
	}
	whole.steps = 3
	ring.resume = whole.run(t)
	for agent, snapshot := range ring.resume.snapshots {
		ring.resume.snapshots[agent] = snapshot[:len(snapshot)-5] // Format 1 has no status.
	}
	ring.run(t)
}
