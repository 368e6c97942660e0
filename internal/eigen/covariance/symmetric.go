package covariance

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
)

// symmetricPart is (P + Pᵀ)·scale/2, where P is this agent's rows of the matrix, with zeros for the rest.
// So each agent's part is symmetric, as the Hessian of its objective must be.
type symmetricPart struct {
	rows         matrix
	first, count int
	scale        float64
	product      []float64
}

func (a *symmetricPart) Apply(dst, x []float64, r int) {
	a.blend(dst, x, r, 1)
}

// blend sets dst = (Pᵀ + sign·P)x·scale/2.
func (a *symmetricPart) blend(dst, x []float64, r int, sign float64) {
	a.product = resized(a.product, a.count*r)
	a.rows.Mul(a.product, x, r)
	a.rows.MulT(dst, x[a.first*r:][:a.count*r], r)
	floats.AddScaled(dst[a.first*r:][:a.count*r], sign, a.product)
	floats.Scale(a.scale/2, dst)
}

// finishSymmetric is Finish for the option Gram.
func (s *Store) finishSymmetric(network *comm.Network) Statistics {
	s.closeRows(nil, nil)
	part := &symmetricPart{rows: s.rows(), first: s.options.First, count: s.shape.Rows, scale: s.shape.Scale}
	s.Scatter = part
	stats := Statistics{Squares: s.diagonal(), Asymmetric: part.asymmetricRow(s.shape.Cols, network)}
	network.Sum(stats.Squares)
	stats.sumUp()
	return stats
}

// diagonal returns this agent's part of the diagonal.
func (s *Store) diagonal() []float64 {
	diagonal, row := make([]float64, s.shape.Cols), make([]float64, s.shape.Cols)
	var index []int32
	for k := range s.shape.Rows {
		j := s.options.First + k
		if s.dense != nil {
			s.dense.Row(row, k)
			diagonal[j] = row[j]
			continue
		}
		index, row = s.sparse.Row(index[:0], row[:0], k)
		if at, found := slices.BinarySearch(index, int32(j)); found {
			diagonal[j] = row[at]
		}
	}
	floats.Scale(s.shape.Scale, diagonal)
	return diagonal
}

// asymmetricRow compares each row of the whole matrix with its column, by their products with random
// vectors. It returns the first that differs, from 1, or else 0.
func (a *symmetricPart) asymmetricRow(d int, network *comm.Network) int {
	const (
		probes = 4
		slack  = 1e-5 // admits a matrix that was computed in single precision
	)
	x, both := dense.Data(dense.NewStream(0, "symmetry").Gaussian(d, probes)), make([]float64, 2*d*probes)
	even, odd := both[:len(x)], both[len(x):]
	a.blend(even, x, probes, 1)
	a.blend(odd, x, probes, -1)
	network.Sum(both)
	// A row that should be zero may hold the rounding of the others.
	floor := 1e-18 * floats.Dot(even, even) / float64(d)
	for i := range d {
		size, apart := floats.Norm(even[i*probes:][:probes], 2), floats.Norm(odd[i*probes:][:probes], 2)
		if apart*apart > slack*slack*(size*size+floor) {
			return i + 1
		}
	}
	return 0
}
