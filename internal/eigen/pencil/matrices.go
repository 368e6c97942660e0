package pencil

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

func width(m *mat.Dense) int { return m.RawMatrix().Cols }

func diagonalOf(m *mat.Dense) []float64 {
	diagonal := make([]float64, width(m))
	for j := range diagonal {
		diagonal[j] = m.At(j, j)
	}
	return diagonal
}

// columns returns a copy of the columns of m from first up to end, or nil if that is none.
func columns(m *mat.Dense, first, end int) *mat.Dense {
	if first == end {
		return nil
	}
	part := dense.New(m.RawMatrix().Rows, end-first)
	for i := range m.RawMatrix().Rows {
		copy(part.RawRowView(i), m.RawRowView(i)[first:])
	}
	return part
}

// beside joins matrices, of which some may be nil, side by side. It keeps at most as many columns as there are rows.
func beside(parts ...*mat.Dense) *mat.Dense {
	parts = slices.DeleteFunc(parts, func(m *mat.Dense) bool { return m == nil })
	d, total := parts[0].RawMatrix().Rows, 0
	for _, part := range parts {
		total += width(part)
	}
	joined := mat.NewDense(d, min(d, total), nil)
	for i := range d {
		row := joined.RawRowView(i)
		for _, part := range parts {
			row = row[copy(row, part.RawRowView(i)):]
		}
	}
	return joined
}

// scratch is a matrix whose storage is used again, so that the loop allocates nothing.
type scratch struct {
	mat.Dense
	rows *optim.Slice // if not nil, the tall matrices given are this agent's rows
}

// shaped returns the matrix at the given size, with any contents.
func (s *scratch) shaped(rows, cols int) *mat.Dense {
	return s.over(slices.Grow(s.RawMatrix().Data[:0], rows*cols)[:rows*cols], cols)
}

// over returns the matrix that has the given storage.
func (s *scratch) over(data []float64, cols int) *mat.Dense {
	s.SetRawMatrix(blas64.General{Rows: len(data) / cols, Cols: cols, Stride: cols, Data: data})
	return &s.Dense
}

// cross sets the matrix to aᵀb, and returns it.
func (s *scratch) cross(a, b *mat.Dense) *mat.Dense {
	dst := s.shaped(width(a), width(b))
	kernel.Cross(dense.Data(dst), dense.Data(a), dense.Data(b), width(a), width(b))
	if s.rows != nil {
		s.rows.Sum(dense.Data(dst))
	}
	return dst
}

// transposeOf sets the matrix to aᵀ, and returns it.
func (s *scratch) transposeOf(a *mat.Dense) *mat.Dense {
	dst := s.shaped(width(a), a.RawMatrix().Rows)
	kernel.Transpose(dense.Data(dst), dense.Data(a), width(dst), width(a))
	return dst
}

// deflate replaces v by (I − a bᵀ) v. With b = Ba, that takes the span of a from a direction; with a = Bb, from
// a gradient.
func (s *scratch) deflate(v, a, b *mat.Dense) { addProduct(v, -1, a, s.cross(b, v)) }

// cross returns aᵀb.
func cross(a, b *mat.Dense) *mat.Dense { return new(scratch).cross(a, b) }

// mul sets dst = a m, and returns it.
func mul(dst, a, m *mat.Dense) *mat.Dense {
	kernel.MulAdd(dense.Data(dst), nil, 1, dense.Data(a), dense.Data(m), width(a), width(m))
	return dst
}

// times returns a m.
func times(a, m *mat.Dense) *mat.Dense {
	return mul(dense.New(a.RawMatrix().Rows, width(m)), a, m)
}

// addProduct adds alpha a m to dst.
func addProduct(dst *mat.Dense, alpha float64, a, m *mat.Dense) {
	kernel.MulAdd(dense.Data(dst), dense.Data(dst), alpha, dense.Data(a), dense.Data(m), width(a), width(m))
}

// columnDots sets dst[j] to the product of the columns j of a and b, and returns it.
func columnDots(dst []float64, a, b *mat.Dense) []float64 {
	clear(dst)
	for i := range a.RawMatrix().Rows {
		left, right := a.RawRowView(i)[:len(dst)], b.RawRowView(i)[:len(dst)]
		for j := range dst {
			dst[j] += left[j] * right[j]
		}
	}
	return dst
}

// scaleRows multiplies row i of m by factor(i), and returns m.
func scaleRows(m *mat.Dense, factor func(i int) float64) *mat.Dense {
	dense.ScaleRows(dense.Data(m), width(m), factor)
	return m
}
