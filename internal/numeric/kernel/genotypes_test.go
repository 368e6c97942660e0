package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestGenotypesMultiplyAsTheirFilledMatrixDoes(t *testing.T) {
	rng := newRand()
	// The last has several slabs, and several parts in each.
	for k, shape := range [][2]int{{0, 5}, {1, 1}, {7, 31}, {30, 32}, {53, 101}, {110, 23001}} {
		n, d, byRow := shape[0], shape[1], k%2 == 0
		fill, centre := normals(rng, map[bool]int{true: n, false: d}[byRow]), normals(rng, d)
		calls, filled := make([]float64, n*d), make([]float64, n*d)
		for k := range calls {
			calls[k] = float64(rng.IntN(3))
			if filled[k] = calls[k]; rng.IntN(20) == 0 {
				if calls[k] = math.NaN(); byRow {
					filled[k] = fill[k/d]
				} else {
					filled[k] = fill[k%d]
				}
			}
			filled[k] -= centre[k%d]
		}
		const r = 9
		x := normals(rng, d*r)
		y := multiply(filled, x, n, d, r, false)
		z := multiply(filled, y, d, n, r, true)
		products := func(threads int) []float64 {
			a := NewGenotypes(n, d, threads)
			a.Append(calls[:n/2*d])
			a.Append(calls[n/2*d:])
			a.Fill(byRow, fill)
			a.Centre(centre)
			gotY, gotZ, applied, rows := nans(n*r), nans(d*r), nans(d*r), nans(n*d)
			a.MulT(gotZ, y, r)
			a.Mul(gotY, x, r)
			a.Apply(applied, x, r)
			for i := range n {
				a.Row(rows[i*d:][:d], i)
			}
			near(t, "rows", 1e-15, rows, filled)
			near(t, "A x", 1e-12, gotY, y)
			return append(gotZ, applied...)
		}
		agree(t, fmt.Sprint(shape), 1e-12, slices.Concat(z, z), func() []float64 { return products(1) })
		if !slices.Equal(products(1), products(2)) {
			t.Errorf("%v: the products depend on the threads", shape)
		}
	}
}
