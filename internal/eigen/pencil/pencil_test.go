package pencil

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

// alone is the network of one agent.
type alone struct{}

func (alone) Rank() int     { return 0 }
func (alone) Size() int     { return 1 }
func (alone) Sum([]float64) {}

type whole struct{ *mat.Dense }

func (c whole) Apply(dst, x []float64, r int) {
	mat.NewDense(len(x)/r, r, dst).Mul(c, mat.NewDense(len(x)/r, r, x))
}

// known is a pencil made from its eigenpairs.
type known struct {
	c, b, vectors *mat.Dense
	values        []float64
}

// newKnown makes B the identity, or else a matrix whose coordinates have unlike units.
func newKnown(values []float64, generalized bool, seed uint64) known {
	d := len(values)
	duals := manifold.Random(manifold.NewStiefel(d, d), seed) // B·vectors
	if generalized {
		duals = times(scaleRows(duals, func(i int) float64 { return 1 + float64(i%3) }),
			manifold.Random(manifold.NewStiefel(d, d), seed+1))
		duals = times(manifold.Random(manifold.NewStiefel(d, d), seed+2), duals)
		scaleRows(duals, func(i int) float64 { return math.Pow(10, float64(i%7)) })
	}
	k := known{vectors: new(mat.Dense), values: values}
	transposed := mat.DenseCopyOf(duals.T())
	if _ = k.vectors.Inverse(transposed); generalized {
		k.b = times(duals, transposed)
	}
	k.c = times(duals, scaleRows(transposed, func(j int) float64 { return values[j] }))
	return k
}

// problem seeks the end of the spectrum at which the values begin.
func (k known) problem(t *testing.T, r int) *Problem {
	m, err := manifold.NewStiefel(len(k.values), r), error(nil)
	if k.b != nil {
		m, err = manifold.NewGeneralizedStiefel(k.b, r)
	}
	if err != nil {
		t.Fatal(err)
	}
	p := Largest(m, whole{k.c})
	if p.SetDiagonal(diagonalOf(k.c)); k.values[0] < k.values[len(k.values)-1] {
		if p, err = Smallest(m, whole{k.c}, alone{}); err != nil {
			t.Fatal(err)
		}
	}
	return p
}

func (k known) pairs(which ...int) *Pairs {
	pairs := &Pairs{Vectors: mat.NewDense(len(k.values), len(which), nil)}
	for j, from := range which {
		pairs.Values = append(pairs.Values, k.values[from])
		pairs.Vectors.SetCol(j, mat.Col(nil, from, k.vectors))
	}
	return pairs
}

func eachKind(body func(k known, seed uint64), seeds uint64) {
	for seed := range seeds {
		values := floats.LogSpan(make([]float64, 30), 1, math.Pow(0.3, float64(1+seed%4)))
		values[3] = values[2] * (1 - math.Pow(0.1, float64(2+seed%5)))
		if seed%2 == 1 {
			for j, value := range values {
				values[j] = 1 / value
			}
		}
		body(newKnown(values, seed%3 > 0, 10*seed), seed)
	}
}

func TestASearchTellsTheAnswerFromItsNearestSaddle(t *testing.T) {
	eachKind(func(k known, seed uint64) {
		p := k.problem(t, 3)
		for _, surveyed := range []bool{false, true} {
			if surveyed {
				_, _, _ = p.Survey(alone{}, seed)
			}
			if found := p.Search(alone{}, k.pairs(0, 1, 2), 1e-8, seed); found.Verdict != Complete {
				t.Errorf("seed %d: the answer gets the verdict %d", seed, found.Verdict)
			}
			saddle := k.pairs(0, 1, 3)
			found := p.Search(alone{}, saddle, 1e-8, seed)
			if found.Verdict != Missed {
				t.Fatalf("seed %d: a saddle gets the verdict %d", seed, found.Verdict)
			}
			if better, err := p.Escape(alone{}, saddle, found); err != nil ||
				p.sign()*(better.Values[2]/saddle.Values[2]-1) > -1e-8 {
				t.Errorf("seed %d: the escape from %v leads to %v (%v)", seed, saddle.Values, better, err)
			}
		}
	}, 30)
}

func TestThePreconditionerIsSymmetricAndPositive(t *testing.T) {
	eachKind(func(k known, seed uint64) {
		p, stream := k.problem(t, 3), dense.NewStream(seed, "test")
		_, _, _ = p.Survey(alone{}, seed)
		x := manifold.Random(p.manifold, seed)
		u, v, hu, hv := p.metric.lowered(p.metric.random(stream, 30, 3)), p.metric.lowered(p.metric.random(stream, 30,
			3)), dense.Like(x), dense.Like(x)
		p.Evaluate(hu, x)
		p.Prepare(x, hu, p.Curvature())
		p.Precondition(hu, x, u)
		p.Precondition(hv, x, v)
		dot := func(a, b *mat.Dense) float64 { return floats.Dot(dense.Data(a), dense.Data(b)) }
		if size := dot(u, hu); !(size > 0) || math.Abs(dot(u, hv)-dot(v, hu)) > 1e-9*size ||
			cross(p.metric.lowered(x), hu).Norm(1) > 1e-9*size {
			t.Errorf("seed %d: uHu = %g, uHv = %g and vHu = %g", seed, size, dot(u, hv), dot(v, hu))
		}
	}, 6)
}

func TestAnOutlierBelowAFlatSpectrumDoesNotMisleadASurvey(t *testing.T) {
	values := append(floats.Span(make([]float64, 100), 1, 0.9), make([]float64, 12)...)
	for _, count := range []int{100, 101, 112} {
		got, passes, err := newKnown(values[:count], false, 1).problem(t, 3).Survey(alone{}, 1)
		if err != nil || got[2] < 0.99 || got[2] > values[2] {
			t.Errorf("with %d zeros, %d passes give %v (%v)", count-100, passes, got, err)
		}
	}
}

func TestAnyColumnsBecomeAnOrthonormalBasisOfTheirSpan(t *testing.T) {
	eachKind(func(k known, seed uint64) {
		m := k.problem(t, 3).metric
		y := m.random(dense.NewStream(seed, "test"), 30, 30)
		first := columns(y, 0, 1)
		y.Apply(func(i, j int, v float64) float64 { // nearly the first, exactly that, zero, and as they are
			return []float64{first.At(i, 0) + 1e-9*v, first.At(i, 0), 0, v}[min(j, 3)]
		}, y)
		basis := mat.DenseCopyOf(y)
		m.orthonormalize(basis)
		leading := columns(basis, 0, 2)
		new(scratch).deflate(first, leading, m.lowered(leading))
		if !mat.EqualApprox(cross(basis, m.lowered(basis)), dense.Identity(30), 1e-13) ||
			cross(first, m.lowered(first)).At(0, 0) > 1e-26 {
			t.Errorf("seed %d: the basis is not orthonormal, or has lost a column", seed)
		}
	}, 3)
}

func TestTheSmallEigenvaluesOfAGradedMatrixKeepTheirDigits(t *testing.T) {
	// The scales are so far apart that the eigenvalues are Cholesky's pivots, taken from the heavy end.
	g := dense.NewStream(1, "graded").Gaussian(12, 6)
	a, order := cross(g, g), []int{3, 0, 5, 1, 4, 2}
	h := mat.NewDense(6, 6, nil)
	h.Apply(func(i, j int, _ float64) float64 {
		return a.At(order[i], order[j]) * math.Pow(1e-8, float64(order[i]+order[j]))
	}, h)
	factor := dense.Pack(dense.Data(a), 6, 6)
	factor.Cholesky(0)
	z := newRitz(6)
	z.factor(dense.Data(h), -1, 0)
	for j, pivot := range factor.Diagonal() {
		want := math.Pow(pivot*math.Pow(1e-8, float64(j)), 2)
		if math.Abs(z.values[j]/want-1) > 1e-13 || math.Abs(z.vectors.At(slices.Index(order, j), j)) < 1-1e-13 {
			t.Errorf("eigenvalue %d is %g, want %g, or its vector is wrong", j, z.values[j], want)
		}
	}
}

type diagonalMatrix []float64

func (c diagonalMatrix) Apply(dst, x []float64, r int) {
	copy(dst, x)
	dense.ScaleRows(dst, r, func(i int) float64 { return c[i] })
}

// One step removes all of the random vectors but their parts along the missed direction. So only the size of those
// parts, which is chance, keeps the search from ending there.
func TestChanceDoesNotHideAMissedDirection(t *testing.T) {
	const d = 300
	c, saddle := make(diagonalMatrix, d), &Pairs{[]float64{1}, mat.NewDense(d, 1, nil)}
	c[0], c[1] = 1, 1+1e-6
	saddle.Vectors.Set(0, 0, 1)
	p := Largest(manifold.NewStiefel(d, 1), c)
	p.SetDiagonal(c)
	for seed := range uint64(2000) {
		if found := p.Search(alone{}, saddle, 1e-8, seed); found.Verdict != Missed {
			t.Fatalf("seed %d: the verdict is %d", seed, found.Verdict)
		}
	}
}

func TestZeroEigenvaluesDoNotMakeAMatrixGraded(t *testing.T) {
	c := diagonalMatrix{3, 2, 1}
	p := Largest(manifold.NewStiefel(3, 1), c)
	p.SetDiagonal(c)
	for last, want := range map[float64]bool{0: false, 1e-15: false, -1e-15: false, 1e-9: true, 1e-3: false} {
		if got := graded([]float64{3, 0, 0, last}, 2, p.scales.zero()); got != want {
			t.Errorf("with the eigenvalues 3 and %g, graded is %v", last, got)
		}
	}
}
