package kernel

import (
	"slices"
	"testing"
)

func TestTallOperandsGiveTheSameBitsOnAnyThreads(t *testing.T) {
	defer SetThreads(1)
	const d, p, q = 30011, 7, 5
	rng := newRand()
	a, b, c, m := normals(rng, d*p), normals(rng, d*q), normals(rng, d*q), normals(rng, p*q)
	cross, product, sum := make([]float64, p*q), make([]float64, d*q), make([]float64, d*q)
	addCrossPlain(cross, a, b, p, q)
	mulAddPlain(product, b, 2, a, m, p, q)
	combinePlain(sum, []float64{1, -3}, [][]float64{b, c})
	want := slices.Concat(cross, product, sum, []float64{dotPlain(b, c)})

	var first []float64
	for _, threads := range []int{1, 2, 5} {
		SetThreads(threads)
		cross, product, sum := nans(p*q), slices.Clone(b), slices.Clone(c)
		Cross(cross, a, b, p, q)
		MulAdd(product, product, 2, a, m, p, q)
		Combine(sum, []float64{1, -3}, [][]float64{b, sum})
		got := slices.Concat(cross, product, sum, []float64{Dot(b, c)})
		if near(t, "tall kernels", 1e-12, got, want); first == nil {
			first = got
		} else if !slices.Equal(got, first) {
			t.Errorf("%d threads give other bits than 1", threads)
		}
	}
}
