package kernel

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestDot(t *testing.T) {
	rng := newRand()
	for n := range 100 {
		a, b := normals(rng, n), normals(rng, n)
		agree(t, fmt.Sprint("length ", n), 1e-14, []float64{floats.Dot(a, b)}, func() []float64 {
			return []float64{Dot(a, b)}
		})
	}
}

func TestCombine(t *testing.T) {
	rng := newRand()
	for _, count := range []int{0, 1, 2, 3, 4, 5, 6, 7, 10, 11, 300} {
		for _, n := range []int{0, 1, 3, 4, 7, 8, 9, 50, 1024, 2051} {
			weights, all := normals(rng, count), normals(rng, count*n)
			want := multiply(weights, all, 1, count, n, false)
			for _, alias := range []int{-1, 0, count - 1} {
				agree(t, fmt.Sprintf("%d terms of %d into term %d", count, n, alias), 1e-14, want, func() []float64 {
					dst, terms := nans(n), make([][]float64, count)
					for k := range terms {
						terms[k] = slices.Clone(all[k*n:][:n])
						if k == alias {
							dst = terms[k]
						}
					}
					Combine(dst, weights, terms)
					return dst
				})
			}
		}
	}
}

func eachThinShape(test func(name string, d, p, q int)) {
	for _, d := range []int{0, 1, 2, 3, 4, 5, 11, 331} {
		for _, q := range append([]int{0, 101}, ranks...) {
			for _, p := range []int{0, 1, 7, q} {
				test(fmt.Sprintf("d=%d p=%d q=%d", d, p, q), d, p, q)
			}
		}
	}
}

func TestCross(t *testing.T) {
	rng := newRand()
	eachThinShape(func(name string, d, p, q int) {
		a, b := normals(rng, d*p), normals(rng, d*q)
		if p == q && d%2 == 0 {
			b = a
		}
		agree(t, name, 1e-13, multiply(a, b, p, d, q, true), func() []float64 {
			dst := nans(p * q)
			Cross(dst, a, b, p, q)
			return dst
		})
	})
}

func TestMulAdd(t *testing.T) {
	rng := newRand()
	eachThinShape(func(name string, d, p, q int) {
		base, a, m := normals(rng, d*q), normals(rng, d*p), normals(rng, p*q)
		product := multiply(a, m, d, p, q, false)
		floats.Scale(-0.7, product)
		sum := floats.AddTo(nans(d*q), base, product)
		agree(t, name, 1e-13, slices.Concat(product, sum, sum), func() []float64 {
			alone, apart, inPlace := nans(d*q), nans(d*q), slices.Clone(base)
			MulAdd(alone, nil, -0.7, a, m, p, q)
			MulAdd(apart, base, -0.7, a, m, p, q)
			MulAdd(inPlace, inPlace, -0.7, a, m, p, q)
			return slices.Concat(alone, apart, inPlace)
		})
	})
}
