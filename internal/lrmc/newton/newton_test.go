package newton

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

const rows, cols, rank = 40, 90, 3

// exact returns one agent's share of a matrix with the given condition number, of which each column has a few entries,
// and its column space.
func exact(condition float64, perColumn, me, agents int) (a problems.Columns, truth *mat.Dense) {
	truth, a = manifold.Random(manifold.NewStiefel(rows, rank), 7), problems.Columns{Rows: rows, Start: []int{0}}
	stream := dense.NewStream(1, "exact")
	first, count := dense.Share(cols, agents, me)
	for j := first; j < first+count; j++ {
		stream.Jump(j)
		v := mat.NewVecDense(rank, nil)
		for k := range rank {
			v.SetVec(k, stream.NormFloat64()*math.Pow(condition, float64(k)/(rank-1)))
		}
		for _, i := range slices.Sorted(slices.Values(stream.Perm(rows)[:perColumn])) {
			a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, mat.Dot(truth.RowView(i), v))
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a, truth
}

func together(t *testing.T, agents int, work func(*comm.Network)) {
	t.Helper()
	g, _ := comm.Topology("ring", agents)
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		network, err := comm.NewNetwork(transport, g)
		work(network)
		return err
	}); err != nil {
		t.Fatal(err)
	}
}

func newMethod(a problems.Columns, start *mat.Dense, after int, network *comm.Network) *Method {
	c := Config{a, problems.NewLRMC(a, rank, 1, network), manifold.NewStiefel(rows, rank), network}
	return New(c, dprgt.NewAccelerated(dprgt.Config{
		Manifold: c.Manifold, Problem: c.Problem, Network: network, Start: start, Mixing: dprgt.Exact,
	}), after)
}

// Where the residual is 0, the Gauss-Newton matrix is the Hessian.
func TestTheMatrixIsTheSecondDerivativeAtAnExactFit(t *testing.T) {
	together(t, 1, func(network *comm.Network) {
		a, x := exact(10, 8, 0, 1)
		problem, h := problems.NewLRMC(a, rank, 1, network), newHessian(rows, rank)
		problem.Evaluate(dense.Like(x), x)
		h.assemble(a, x, problem.Coefficients(), 0)

		const length = 1e-6
		move, form := dense.Data(dense.NewStream(1, "move").Gaussian(rows, rank)), 0.0
		for p := range move {
			for q := range move {
				form += move[p] * move[q] * h.blocks[dense.Packed(p/rank, q/rank)*dense.Packed(rank, 0)+
					dense.Packed(p%rank, q%rank)]
			}
		}
		dense.Add(dense.Data(x), dense.Data(x), length, move)
		if want := 2 * problem.Evaluate(dense.Like(x), x) / (length * length); math.Abs(form-want) > 1e-4*want {
			t.Errorf("the matrix gives %v, and differences give %v", form, want)
		}
	})
}

func TestAFewStepsFinishAnIllConditionedFit(t *testing.T) {
	for _, agents := range []int{1, 3} {
		together(t, agents, func(network *comm.Network) {
			a, truth := exact(100, 8, network.Rank(), agents)
			start := dense.NewStream(1, "start").Gaussian(rows, rank)
			dense.Add(dense.Data(start), dense.Data(truth), 1e-3, dense.Data(start))
			_ = manifold.NewStiefel(rows, rank).Project(start, start)
			m := newMethod(a, start, 0, network)
			for k := range 12 {
				_ = m.Step(k)
			}
			if distance := manifold.Distance(m.Point(), truth); !m.Turned() || !(distance < 1e-10) {
				t.Errorf("%d agents end %g from the truth", agents, distance)
			}
		})
	}
}

// newStarts returns two starts of dprgt-acc alone, as for a matrix that is too large for Gauss-Newton steps.
func newStarts(a problems.Columns, network *comm.Network) *Starts {
	counts := make([]float64, rows)
	for _, i := range a.Index {
		counts[i]++
	}
	guide := bayes.New(bayes.Config{
		Columns: a, RowCounts: counts, Rank: rank, Starts: 1, Tolerance: 1e-6, Graded: true, Threads: 1, Network: network,
	})
	start := manifold.Random(manifold.NewStiefel(rows, rank), 1)
	return NewStarts(newMethod(a, start, math.MaxInt, network), guide, 2, 1e-8, 1)
}

func finish(s *Starts) {
	for k := range 3000 {
		if _, done := s.Measure(new(spmd.Sample)); done {
			return
		}
		_ = s.Step(k)
	}
}

func TestAGuidedStartFindsWhatRandomOnesMiss(t *testing.T) {
	together(t, 1, func(network *comm.Network) {
		a, truth := exact(1000, 8, 0, 1)
		s := newStarts(a, network)
		for s.course[ended] == 0 {
			_ = s.Step(0)
		}
		if distance := manifold.Distance(s.best, truth); distance < 0.01 {
			t.Fatalf("the instance is too easy: a random start came within %g", distance)
		}
		if finish(s); !(manifold.Distance(s.Point(), truth) < 1e-5) {
			t.Errorf("it ends %g from the truth", manifold.Distance(s.Point(), truth))
		}
	})
}

func TestStartsResumeInsideAGuidedStart(t *testing.T) {
	together(t, 1, func(network *comm.Network) {
		a, _ := exact(1000, 8, 0, 1)
		first, second := newStarts(a, network), newStarts(a, network)
		for first.course[ended] == 0 || first.course[updates] < 5 {
			_ = first.Step(0)
		}
		state := slices.Concat(first.State()...)
		if second.Restore(state[:10]) == nil {
			t.Error("a short state was taken")
		}
		if err := second.Restore(state); err != nil {
			t.Fatal(err)
		}
		finish(first)
		if finish(second); !mat.Equal(first.Point(), second.Point()) {
			t.Error("the resumed run ends elsewhere")
		}
	})
}
