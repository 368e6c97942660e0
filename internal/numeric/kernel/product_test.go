package kernel

import (
	"fmt"
	"slices"
	"testing"
)

// applyAll applies one operator at each rank in turn, to leading parts of x.
func applyAll(apply func(dst, x []float64, r int), x []float64, d int, ranks []int) (all []float64) {
	for _, r := range ranks {
		dst := nans(d * r)
		apply(dst, x[:d*r], r)
		all = append(all, dst...)
	}
	return all
}

// risingAndFalling makes an operator both grow and reuse its scratch.
var risingAndFalling = append(slices.Clone(ranks), 0, 7, 1)

func TestSymmetricApply(t *testing.T) {
	rng := newRand()
	for _, d := range []int{0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 12, 13, 17, 67, 731} {
		ranks := risingAndFalling
		if d > 700 { // in two parts
			ranks = []int{3}
		}
		full, x := normals(rng, d*d), normals(rng, d*slices.Max(ranks))
		for i := range d {
			for j := range i {
				full[j*d+i] = full[i*d+j]
			}
		}
		want := applyAll(func(dst, x []float64, r int) { copy(dst, multiply(full, x, d, d, r, false)) }, x, d, ranks)
		agree(t, fmt.Sprint("d=", d), 1e-13, want, func() []float64 {
			return applyAll(NewSymmetric(d, 2, func(i, j int) float64 { return full[i*d+j] }).Apply, x, d, ranks)
		})
	}
}

func TestSymmetricUpdateVisitsEachPairOnce(t *testing.T) {
	const d = 19
	s := NewSymmetric(d, 1, func(i, j int) float64 { return float64(i*j + 1) })
	calls := 0
	s.Update(func(i, j int, v float64) float64 {
		calls++
		return 3*v + float64(i+j)
	})
	if calls != d*(d+1)/2 {
		t.Errorf("%d calls, want %d", calls, d*(d+1)/2)
	}
	for i := range d {
		for j := range d {
			if got, want := s.At(i, j), float64(3*(i*j+1)+i+j); got != want {
				t.Fatalf("entry (%d, %d) is %v, want %v", i, j, got, want)
			}
		}
	}
}

func TestDenseApply(t *testing.T) {
	rng := newRand()
	for _, s := range [][2]int{{0, 0}, {0, 5}, {1, 1}, {2, 7}, {3, 8}, {4, 9}, {5, 3}, {37, 21}, {6, 4099}, {35, 40001}} {
		rows, d, ranks := s[0], s[1], risingAndFalling
		if d > 1000 { // several tiles, or slabs and parts
			ranks = []int{6}
		}
		a, x := normals(rng, rows*d), normals(rng, d*slices.Max(ranks))
		want := applyAll(func(dst, x []float64, r int) {
			copy(dst, multiply(a, multiply(a, x, rows, d, r, false), d, rows, r, true))
		}, x, d, ranks)
		agree(t, fmt.Sprint(s), 1e-13, want, func() []float64 { return applyAll(NewDense(a, d, 1).Apply, x, d, ranks) })
	}
}

func TestSparseProducts(t *testing.T) {
	rng := newRand()
	for _, s := range [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {23, 17}} {
		lines, d := s[0], s[1]
		a, full := randomSparse(rng, d, lines, func(k int) int { return (k + 1) % 20 }), make([]float64, lines*d)
		for k := range lines {
			index, value := a.line(k)
			for e, i := range index {
				full[k*d+int(i)] = value[e]
			}
		}
		if lines == 0 {
			a = Sparse{}
		}
		for _, r := range risingAndFalling {
			x, y := normals(rng, d*r), normals(rng, lines*r)
			want := slices.Concat(multiply(full, x, lines, d, r, false), multiply(full, y, d, lines, r, true))
			agree(t, fmt.Sprint(s, r), 1e-14, want, func() []float64 {
				dst := nans(len(want))
				a.Mul(dst[:lines*r], x, r)
				a.MulT(dst[lines*r:], y, r)
				return dst
			})
		}
	}
}
