package dense

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func gram(n, rank int) *mat.SymDense {
	var a mat.SymDense
	a.SymOuterK(1, NewStream(uint64(n), "gram").Gaussian(n, rank))
	return &a
}

func packed(a *mat.SymDense) Triangle {
	n, _ := a.Dims()
	return Pack(Data(mat.DenseCopyOf(a)), n, n)
}

func TestCholeskyAgreesWithLAPACK(t *testing.T) {
	for _, n := range []int{1, 2, 7, strip, strip + 1, band, band + 1, 2*band + 13} {
		a := gram(n, 2*n)
		var truth mat.Cholesky
		var lower mat.TriDense
		truth.Factorize(a)
		truth.LTo(&lower)
		l := packed(a)
		if !l.Cholesky(0) || l.Order() != n || !mat.EqualApprox(l.Dense(), &lower, 1e-11) {
			t.Fatalf("order %d: another factor", n)
		}
		for _, q := range []int{1, 3, 17} {
			var want mat.Dense
			b := NewStream(1, "right").Gaussian(n, q)
			_ = truth.SolveTo(&want, b)
			if l.Solve(Data(b), q); !mat.EqualApprox(b, &want, 1e-11) {
				t.Errorf("order %d, %d columns: another solution", n, q)
			}
		}
	}
}

func TestASingularMatrixGetsTheFactorOfANearbyOne(t *testing.T) {
	for _, n := range []int{6, band + 20} {
		a := gram(n, n/2)
		for j := range n {
			a.SetSym(1, j, 0)
		}
		l := packed(a)
		if slices.Clone(l).Cholesky(0) || l.Cholesky(1e-10) {
			t.Errorf("order %d passes for definite", n)
		}
		var product mat.Dense
		product.Mul(l.Dense(), l.Dense().T())
		if !mat.EqualApprox(&product, a, 1e-7) || !(l.Row(1)[1] > 0) {
			t.Errorf("order %d: LLᵀ is far from A", n)
		}
	}
	for _, bad := range []Triangle{{-1}, {1, 2, 1}, {math.NaN()}} {
		if bad.Cholesky(0) {
			t.Errorf("%v passes for definite", bad)
		}
	}
}

func BenchmarkCholesky(b *testing.B) {
	a := packed(gram(2048, 2100))
	for b.Loop() {
		slices.Clone(a).Cholesky(0)
	}
}
