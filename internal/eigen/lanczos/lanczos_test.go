package lanczos

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// A trial is a problem C x = λ B x with C = AᵀA, whose rows are dealt to the agents.
type trial struct {
	a, b, guess *mat.Dense
	rank        int
	smallest    bool
	agents      int     // 2 unless set
	graph       string  // a ring unless set
	tolerance   float64 // 1e-8 unless set
	threads     int
}

func (c trial) onAgents(t *testing.T, body func(*Method) error) {
	t.Helper()
	n, d := c.a.Dims()
	agents := orElse(c.agents, 2)
	graph, err := comm.Topology(orElse(c.graph, "ring"), agents)
	if err != nil {
		t.Fatal(err)
	}
	err = comm.RunLocal(agents, func(transport comm.Transport) error {
		network, err := comm.NewNetwork(transport, graph)
		if err != nil {
			return err
		}
		first, count := dense.Share(n, agents, transport.Rank())
		operator, err := c.operator(kernel.NewDense(dense.Data(c.a)[first*d:][:count*d], d, 1), network)
		if err != nil {
			return err
		}
		m, err := New(Config{
			Operator: operator, Network: network, Dim: d, Rank: c.rank, Tolerance: orElse(c.tolerance, 1e-8), Seed: 1,
			Threads: c.threads,
		})
		if err != nil {
			return err
		}
		return body(m)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func orElse[T comparable](value, otherwise T) T {
	if value == *new(T) {
		return otherwise
	}
	return value
}

func (c trial) operator(part problems.Scatter, network *comm.Network) (Operator, error) {
	if _, d := c.a.Dims(); c.b == nil {
		return Direct(part, manifold.NewStiefel(d, c.rank)), nil
	}
	on, err := manifold.NewGeneralizedStiefel(c.b, c.rank)
	if err != nil || !c.smallest {
		return Direct(part, on), err
	}
	p, err := pencil.Smallest(on, part, network)
	if err != nil {
		return Operator{}, err
	}
	return Inverted(p.Shifted(), on), nil
}

// finish steps until the method is done, and returns the number of steps.
func finish(m *Method) (steps int, err error) {
	for ; steps < 2000 && err == nil; steps++ {
		if _, done := m.Measure(new(spmd.Sample)); done {
			return steps, nil
		}
		err = m.Step(steps)
	}
	return steps, fmt.Errorf("not done after %d steps: %w", steps, err)
}

type answer struct {
	x      *mat.Dense
	values []float64 // nil unless certain
	steps  int
}

func (c trial) solve(t *testing.T) (found answer) {
	t.Helper()
	c.onAgents(t, func(m *Method) error {
		if _, err := m.Start(c.guess); err != nil {
			return err
		}
		steps, err := finish(m)
		if x := m.Point(); m.Network.Rank() == 0 {
			found = answer{x, m.Values(), steps}
		}
		return err
	})
	return found
}

// check compares the quotients of the answer's columns with want, and its residuals with the tolerance where it
// is certain.
func (c trial) check(t *testing.T, want []float64) answer {
	t.Helper()
	found := c.solve(t)
	var ax, cx, inner mat.Dense
	bx := mat.DenseCopyOf(found.x)
	if c.b != nil {
		bx.Mul(c.b, found.x)
	}
	ax.Mul(c.a, found.x)
	cx.Mul(c.a.T(), &ax)
	if inner.Mul(found.x.T(), bx); !mat.EqualApprox(&inner, dense.Identity(c.rank), 1e-11) {
		t.Errorf("the columns are not orthonormal:\n%.2g", mat.Formatted(&inner, mat.Excerpt(4)))
	}
	for j, value := range want[:c.rank] {
		got, slack := math.Pow(mat.Norm(ax.ColView(j), 2), 2), 1e-8*value
		if value == 0 {
			slack = 1e-20 * floats.Max(want)
		}
		if !(math.Abs(got-value) <= slack) {
			t.Fatalf("eigenvalue %d is %.12g, want %.12g", j, got, value)
		}
		if found.values == nil {
			continue
		}
		residual := floats.AddScaledTo(make([]float64, cx.RawMatrix().Rows), mat.Col(nil, j, &cx), -found.values[j],
			mat.Col(nil, j, bx))
		if size := floats.Norm(residual, 2); size > 1.02*orElse(c.tolerance, 1e-8)*value {
			t.Fatalf("pair %d has the residual %g, of %g", j, size, value)
		}
	}
	return found
}

// diagonal returns rows with the given eigenvalues and the axes as eigenvectors, which rounding does not mix.
func diagonal(values []float64) *mat.Dense {
	a := mat.NewDense(len(values), len(values), nil)
	for j, value := range values {
		a.Set(j, j, math.Sqrt(value))
	}
	return a
}

func rotated(values []float64) *mat.Dense {
	var a mat.Dense
	a.Mul(diagonal(values), manifold.Random(manifold.NewStiefel(len(values), len(values)), 7))
	return &a
}

func spectrum(d int, value func(k float64) float64) []float64 {
	values := make([]float64, d)
	for k := range values {
		values[k] = value(float64(k))
	}
	return values
}

func harmonic(k float64) float64 { return 1 / (k + 5) }

// steps returns 3 so many times, then 2 so many times, and then falls from 1.
func steps(d int, threes, twos float64) []float64 {
	return spectrum(d, func(k float64) float64 {
		switch {
		case k < threes:
			return 3
		case k < threes+twos:
			return 2
		}
		return math.Pow(0.9, k-threes-twos)
	})
}

func TestSpectra(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		rank   int
	}{
		"falling":                   {spectrum(200, harmonic), 10},
		"slow, with restarts":       {spectrum(200, func(k float64) float64 { return 1 - k/2000 }), 12},
		"as many copies as a block": {steps(200, 8, 0), 12},
		"one copy more":             {steps(200, 9, 0), 12},
		"many copies":               {steps(200, 35, 0), 40},
		"two crowds":                {steps(200, 11, 19), 33},
		"a crowd across the cut":    {steps(200, 3, 60), 20},
		"near copies": {spectrum(200,
			func(k float64) float64 { return math.Pow(0.5, max(k-19, 0)) * (1 - 1e-10*k) }), 22},
		"all alike":  {spectrum(150, func(float64) float64 { return 4 }), 20},
		"zero":       {make([]float64, 150), 11},
		"low rank":   {spectrum(150, func(k float64) float64 { return max(5-k, 0) }), 14},
		"tiny units": {spectrum(150, func(k float64) float64 { return 1e-119 * harmonic(k) }), 3},
		"huge units": {spectrum(150, func(k float64) float64 { return 1e119 * harmonic(k) }), 3},
		"geometric":  {spectrum(150, func(k float64) float64 { return math.Pow(0.3, k) }), 20},
	} {
		t.Run(name, func(t *testing.T) {
			trial{a: diagonal(c.values), rank: c.rank}.check(t, c.values)
			trial{a: rotated(c.values), rank: c.rank, agents: 3}.check(t, c.values)
		})
	}
}

func TestEveryRankOfSmallSpaces(t *testing.T) {
	for _, d := range []int{1, 2, 3, 7, 8, 9, 16, 17, 41} {
		values := spectrum(d, harmonic)
		for rank := 1; rank <= d; rank += 1 + d/21*7 {
			trial{a: rotated(values), rank: rank, agents: 1 + (d+rank)%5}.check(t, values)
		}
	}
	for d := 111; d <= 113; d++ { // Here the basis first fails to fill the space.
		values := spectrum(d, func(k float64) float64 { return 1 - k/1000 })
		trial{a: rotated(values), rank: 4}.check(t, values)
	}
}

func TestAGuessOrthogonalToTheAnswer(t *testing.T) {
	for _, c := range [][2]int{{3, 1}, {40, 1}, {200, 1}, {200, 8}, {200, 13}} {
		d, rank := c[0], c[1]
		values, guess := spectrum(d, func(k float64) float64 { return 1 - k/1000 }), mat.NewDense(d, rank, nil)
		for j := range rank {
			guess.Set(j+1, j, 1)
		}
		trial{a: diagonal(values), rank: rank, guess: guess}.check(t, values)
	}
}

func singularSquares(a *mat.Dense) []float64 {
	var svd mat.SVD
	svd.Factorize(a, mat.SVDNone)
	values := svd.Values(nil)
	floats.Mul(values, values)
	return values
}

func TestColumnsInUnlikeUnits(t *testing.T) {
	for _, d := range []int{30, 150} {
		for _, units := range [][]float64{{1e3}, {2.5e9}, {1e10, 1e5, 1e5}} {
			a := dense.NewStream(1, "a").Gaussian(200, d)
			for j, unit := range units {
				column := mat.Col(nil, j, a)
				floats.Scale(unit, column)
				a.SetCol(j, column)
			}
			if found := (trial{a: a, rank: 5}).check(t, singularSquares(a)); found.values != nil && units[0] > 1e4 {
				t.Errorf("the units %v should leave the verdict to true residuals", units)
			}
		}
	}
}

func TestALooseToleranceStillFindsWhatStandsOut(t *testing.T) {
	values := spectrum(400, func(k float64) float64 { return max(1.1-k, 1) })
	if found := (trial{a: diagonal(values), rank: 1, tolerance: 0.1}).solve(t); math.Abs(found.values[0]-1.1) > 1e-6 {
		t.Errorf("found %v, want 1.1", found.values)
	}
}

func TestNoCopyIsMissedAtAnyTolerance(t *testing.T) {
	for _, tolerance := range []float64{1e-2, 1e-5, 1e-8} {
		for _, apart := range []float64{1e-3, 1e-6, 1e-9, 1e-12} {
			values := steps(300, 11, 0)
			for k := range 11 {
				values[k] -= apart * float64(k)
			}
			found := trial{a: diagonal(values), rank: 12, tolerance: tolerance}.solve(t)
			if !floats.EqualApprox(found.values, values[:12], tolerance) {
				t.Errorf("tolerance %g, %g apart: found %v", tolerance, apart, found.values)
			}
		}
	}
}

func TestFewPasses(t *testing.T) {
	c := trial{a: diagonal(spectrum(400, harmonic)), rank: 20}
	tight := c.solve(t).steps
	if c.tolerance = 1e-2; tight > 20 || c.solve(t).steps >= tight {
		t.Errorf("%d steps to 1e-8, and %d to 1e-2", tight, c.solve(t).steps)
	}
}

func TestAgainstAMetric(t *testing.T) {
	const d = 130
	// With A = S·F and B = FᵀF, the eigenvalues are those of SᵀS.
	f := dense.NewStream(2, "f").Gaussian(d, d)
	f.Apply(func(i, j int, v float64) float64 { return (v/30 + float64(max(1-(i-j)*(i-j), 0))) * float64(1+j) }, f)
	for _, values := range [][]float64{spectrum(d, harmonic), steps(d, 12, 100),
		spectrum(d, func(k float64) float64 { return max(d-3-k, 0) })} {
		var a, b mat.Dense
		a.Mul(rotated(values), f)
		b.Mul(f.T(), f)
		trial{a: &a, b: &b, rank: 14}.check(t, values)
		slices.Reverse(values)
		trial{a: &a, b: &b, rank: 21, smallest: true}.check(t, values)
	}
}

func TestSmallestOfAChainWithAPinnedEnd(t *testing.T) {
	const d = 21
	a := mat.NewDense(d, d, nil)
	a.Set(0, 0, 1e10)
	for k := 1; k < d; k++ {
		a.Set(k, k, 1)
		a.Set(k, k-1, -1)
	}
	want := spectrum(2, func(k float64) float64 { return 2 - 2*math.Cos((2*k+1)*math.Pi/(2*d-1)) })
	trial{a: a, b: dense.Identity(d), rank: 2, smallest: true}.check(t, want)
}

func TestRandomSpectraWithRepeats(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 40 {
		var values []float64
		for d, value := 1+rng.IntN(180), 1.0; len(values) < d; value *= []float64{0.999, 0.9, 0.5, 1e-4}[rng.IntN(4)] {
			if value < 1e-12 {
				value = 0
			}
			values = append(values, slices.Repeat([]float64{value}, 1+rng.IntN(2)*rng.IntN(25))...)
		}
		graph := []string{"ring", "star", "exponential", "complete"}[rng.IntN(4)]
		trial{a: diagonal(values), rank: 1 + rng.IntN(min(len(values), 45)), agents: 1 + rng.IntN(6),
			graph: graph}.check(t, values)
	}
}

func copyState(to, from *Method) {
	for k, part := range from.State() {
		copy(to.State()[k], part)
	}
}

func TestEveryStateResumesToTheSameBits(t *testing.T) {
	values := steps(200, 10, 0)
	for k := 10; k < len(values); k++ {
		values[k] = 1 - float64(k)/300
	}
	c := trial{a: rotated(values), rank: 12}
	want := c.check(t, values)
	c.onAgents(t, func(m *Method) error {
		_, err := m.Start(nil)
		for k := 0; k < want.steps && err == nil; k++ {
			var next *Method
			if next, err = New(m.Config); err == nil {
				copyState(next, m)
				m = next
				m.Point() // Looking changes nothing.
				err = m.Step(k)
			}
		}
		if !mat.Equal(m.Point(), want.x) {
			t.Error("the resumed run differs")
		}
		return err
	})
}

func TestResumingWithATighterToleranceUnlocks(t *testing.T) {
	values := steps(200, 9, 0)
	c := trial{a: rotated(values), rank: 12}
	c.onAgents(t, func(m *Method) (err error) {
		if _, err = m.Start(nil); err != nil {
			return err
		}
		var s spmd.Sample
		for _, m.Tolerance = range []float64{1e-4, 1e-12} {
			_, err = finish(m)
			if filled, _ := m.Measure(&s); !filled || s.Stationarity > m.Tolerance {
				t.Errorf("the stationarity is %g at the tolerance %g", s.Stationarity, m.Tolerance)
			}
		}
		return err
	})
}

func TestThreadsChangeNoBit(t *testing.T) {
	a := dense.NewStream(1, "a").Gaussian(30, 4200)
	one := trial{a: a, rank: 3, threads: 1}.check(t, singularSquares(a))
	if three := (trial{a: a, rank: 3, threads: 3}).solve(t); !mat.Equal(one.x, three.x) {
		t.Error("three threads differ from one")
	}
}

func TestOverflowIsAnError(t *testing.T) {
	trial{a: diagonal([]float64{1e200, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}), rank: 1}.onAgents(t,
		func(m *Method) error {
			if _, err := m.Start(nil); err == nil {
				t.Error("no error")
			}
			return nil
		})
}
