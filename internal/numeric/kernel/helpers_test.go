package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// ranks are awkward for every vector width and tile size.
var ranks = []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 16, 17, 20, 33, 50}

// eachPath runs a test on every path that this processor has.
func eachPath(t *testing.T, test func(t *testing.T)) {
	defer use(active)
	for _, p := range supported() {
		use(p)
		name := p.name
		if p.vnni {
			name += "+vnni"
		}
		t.Run(name, test)
	}
}

// agree checks the plain twin against want, and every vector path against the twin.
func agree(t *testing.T, what string, tolerance float64, want []float64, compute func() []float64) {
	t.Helper()
	defer use(active)
	for _, p := range slices.Backward(supported()) {
		use(p)
		got := compute()
		near(t, what+" on "+p.name, tolerance, got, want)
		if plain() {
			want = slices.Clone(got)
		}
	}
}

// near compares relative to the largest wanted entry, or to 1 if that is more.
func near(t *testing.T, what string, tolerance float64, got, want []float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d entries, want %d", what, len(got), len(want))
	}
	scale := 1.0
	for _, w := range want {
		scale = max(scale, math.Abs(w))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*scale) {
			t.Fatalf("%s: entry %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func newRand() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func normals(rng *rand.Rand, n int) []float64 {
	s := make([]float64, n)
	for i := range s {
		s[i] = rng.NormFloat64()
	}
	return s
}

func randomBytes(rng *rand.Rand, n int) []uint8 {
	s := make([]uint8, n)
	for i := range s {
		s[i] = uint8(rng.Uint32())
	}
	return s
}

// nans is a dst that shows any entry left unwritten.
func nans(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

func randomSparse(rng *rand.Rand, d, lines int, length func(line int) int) Sparse {
	a := Sparse{Start: []int{0}}
	order := rng.Perm(d)
	for k := range lines {
		for e := range min(length(k), d) {
			pick := e + rng.IntN(d-e)
			order[e], order[pick] = order[pick], order[e]
			a.Index = append(a.Index, int32(order[e]))
		}
		slices.Sort(a.Index[a.Start[k]:])
		a.Start = append(a.Start, len(a.Index))
	}
	a.Value = normals(rng, len(a.Index))
	return a
}

// multiply returns a·b (m x n) by gonum, which has no empty matrices. If transposed, a is k x m.
func multiply(a, b []float64, m, k, n int, transposed bool) []float64 {
	c := make([]float64, m*n)
	switch {
	case m*k*n == 0:
	case transposed:
		mat.NewDense(m, n, c).Mul(mat.NewDense(k, m, a).T(), mat.NewDense(k, n, b))
	default:
		mat.NewDense(m, n, c).Mul(mat.NewDense(m, k, a), mat.NewDense(k, n, b))
	}
	return c
}

// A fit holds the results of Completion.Solve.
type fit struct {
	grad, v, outer []float64
	loss           float64
}

func newFit(rows, columns, r int) *fit {
	return &fit{grad: nans(rows * r), v: nans(columns * r), outer: nans(r * r)}
}

func (f *fit) solve(c *Completion, x []float64, ridge float64) *fit {
	f.loss = c.Solve(f.grad, f.v, f.outer, x, ridge)
	return f
}
