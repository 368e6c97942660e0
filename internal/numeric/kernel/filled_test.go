package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"
)

func TestGapsAndWeightsCountInEveryProduct(t *testing.T) {
	const n, d, r = 150, 137, 11
	rng := newRand()
	x, y, weights, centre := normals(rng, d*r), normals(rng, n*r), normals(rng, n), normals(rng, d)
	for name, value := range map[string]func() float64{
		"bytes": func() float64 { return float64(rng.IntN(256)) }, "float64": rng.NormFloat64,
	} {
		for _, byRow := range []bool{false, true} {
			fill, given, whole := normals(rng, n), make([]float64, n*d), make([]float64, n*d)
			fill[3] = 0
			for k := range given {
				i, j := k/d, k%d
				given[k] = value()
				if whole[k] = given[k]; rng.IntN(5) == 0 {
					given[k], whole[k] = math.NaN(), fill[map[bool]int{false: j, true: i}[byRow]]
				}
				whole[k] -= centre[j]
			}
			row := slices.Clone(whole[9*d:][:d])
			for k := range whole {
				whole[k] *= weights[k/d]
			}
			product := multiply(whole, x, n, d, r, false)
			want := slices.Concat(row, product, multiply(whole, y, d, n, r, true), multiply(whole, product, d, n, r, true))
			agree(t, fmt.Sprint(name, byRow), 1e-13, want, func() []float64 {
				a, got := NewFilled(n, d, 1, nil), nans(len(want))
				for rows := range slices.Chunk(given, 3*d) {
					a.Append(rows)
				}
				a.Fill(byRow, fill)
				a.Centre(centre)
				a.Row(got[:d], 9)
				a.WeighRows(weights)
				a.Mul(got[d:][:n*r], x, r)
				a.MulT(got[d+n*r:][:d*r], y, r)
				a.Apply(got[d+n*r+d*r:], x, r)
				return got
			})
		}
	}
}

func TestAnInfiniteValueIsFoundAmongGaps(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, place := range []int{-1, 0, 63, 64, 127, 128, 149} {
			values := nans(150)
			if values[5] = math.MaxFloat64; place >= 0 {
				values[place] = math.Inf(place%2 - 1)
			}
			if got := FirstInfinite(values); got != place {
				t.Errorf("found it at %d, want %d", got, place)
			}
		}
	})
}
