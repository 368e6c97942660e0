package kernel

import (
	"fmt"
	"slices"
	"testing"
)

// joined returns blocks of equal size side by side.
func joined(blocks []float64, count int) (all []float64) {
	size := len(blocks) / count
	for i := 0; i < size; i += block {
		for k := range count {
			all = append(all, blocks[k*size+i:][:block]...)
		}
	}
	return all
}

func TestBasisProducts(t *testing.T) {
	rng := newRand()
	for _, rows := range []int{0, 1, 5, 257, 2100} {
		size := rows * block
		data, m := normals(rng, 4*size), normals(rng, 2*3*block*block)
		v := joined(data[size:], 3)
		want := slices.Concat(multiply(v, data[3*size:], 3*block, rows, block, true),
			multiply(v, joined(m, 2), rows, 3*block, 2*block, false))
		agree(t, fmt.Sprint(rows), 1e-13, want, func() []float64 {
			b, cross := NewBasis(rows, 4, 2), nans(3*block*block)
			copy(b.Data(), data)
			b.Cross(cross, 1, 4, 3)
			b.Combine(0, 1, 4, m)
			return append(cross, joined(b.Data()[:2*size], 2)...)
		})
	}
}

func TestSpectrum(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		var s Spectrum
		for _, n := range []int{1, 70, 3} {
			stride := n + 2
			lower, full := nans(n*stride), normals(newRand(), n*n)
			for i := range n {
				for j := range i + 1 {
					lower[i*stride+j], full[j*n+i] = full[i*n+j], full[i*n+j]
				}
			}
			if !s.Factor(lower, n, stride) || !slices.IsSorted(s.Values) {
				t.Fatalf("order %d gave %v", n, s.Values)
			}
			for k, value := range s.Values {
				vector, want := s.Vectors[k*n:][:n], make([]float64, n)
				axpy(want, value, vector)
				near(t, "a pair",
					1e-13, append(multiply(full, vector, n, n, 1, false), Dot(vector, vector)), append(want, 1))
			}
		}
	})
}
