// Package dense has the small helpers that join gonum's matrices to the kernels.
package dense

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/kernel"
)

// Data returns the storage of m, which must not be a view into a wider matrix.
func Data(m *mat.Dense) []float64 {
	raw := m.RawMatrix()
	if raw.Stride != raw.Cols {
		panic("the matrix is a view into a wider one: copy it with mat.DenseCopyOf")
	}
	return raw.Data[:raw.Rows*raw.Cols]
}

// Over returns the matrix that has the given storage. Unlike mat.NewDense it allows no rows, as an agent's slice may have.
func Over(data []float64, cols int) *mat.Dense {
	m := new(mat.Dense)
	m.SetRawMatrix(blas64.General{Rows: len(data) / cols, Cols: cols, Stride: cols, Data: data})
	return m
}

// New returns a zero matrix, which may have no rows.
func New(rows, cols int) *mat.Dense { return Over(make([]float64, rows*cols), cols) }

// Like returns a zero matrix of the shape of m.
func Like(m *mat.Dense) *mat.Dense { return New(m.Dims()) }

// Identity returns the identity matrix of order n.
func Identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for j := range n {
		m.Set(j, j, 1)
	}
	return m
}

// ScaleRows multiplies each row of x, which has width values, by its factor.
func ScaleRows(x []float64, width int, factor func(row int) float64) {
	for i := range len(x) / width {
		row, f := x[i*width:][:width], factor(i)
		for j := range row {
			row[j] *= f
		}
	}
}

// Several returns zero matrices of one shape, in one block of memory that is cheap to touch.
func Several(count, rows, cols int) []*mat.Dense {
	size := rows * cols
	stride := (size + 7) &^ 7 // Each starts on a cache line if the first does.
	block, list := memory.Make[float64](count*stride), make([]*mat.Dense, count)
	for k := range list {
		list[k] = Over(block[k*stride:][:size:size], cols)
	}
	return list
}

// Norm is the Euclidean norm of v.
func Norm(v []float64) float64 { return math.Sqrt(kernel.Dot(v, v)) }

// Add sets dst = a + scale·b; dst may be a or b.
func Add(dst, a []float64, scale float64, b []float64) {
	kernel.Combine(dst, []float64{1, scale}, [][]float64{a, b})
}

// Mul sets dst = scale·y·m, where m is r x r and dst may be y. It goes by a buffer of some whole rows.
func Mul(dst []float64, scale float64, y, m, buffer []float64, r int) {
	for at := 0; at < len(y); at += len(buffer) {
		rows := buffer[:min(len(buffer), len(y)-at)]
		kernel.MulAdd(rows, nil, scale, y[at:][:len(rows)], m, r, r)
		copy(dst[at:], rows)
	}
}

// Finite reports whether v has neither a NaN nor an infinity.
func Finite(v ...float64) bool {
	for _, value := range v {
		if math.IsNaN(value - value) {
			return false
		}
	}
	return true
}

// Symmetrize replaces the r x r matrix m by (m + mᵀ)/2.
func Symmetrize(m []float64, r int) {
	for i := range r {
		for j := range i {
			mean := (m[i*r+j] + m[j*r+i]) / 2
			m[i*r+j], m[j*r+i] = mean, mean
		}
	}
}

// Eigen decomposes symmetric matrices of one order without allocating.
type Eigen struct {
	Values  []float64 // ascending
	Vectors []float64 // row-major, an eigenvector in each column
	work    []float64
	large   kernel.Spectrum
}

// largeOrder is the order from which the linked LAPACK is much faster than gonum's.
const largeOrder = 64

// NewEigen returns the workspace for r x r matrices.
func NewEigen(r int) *Eigen {
	return &Eigen{Values: make([]float64, r), Vectors: make([]float64, r*r), work: make([]float64, 66*r)}
}

// Factor decomposes the symmetric part of m, and reports whether it could.
func (e *Eigen) Factor(m []float64) bool {
	r := len(e.Values)
	copy(e.Vectors, m)
	Symmetrize(e.Vectors, r)
	switch {
	case !Finite(e.Vectors...):
		return false
	case r < largeOrder:
		return gonum.Implementation{}.Dsyev(lapack.EVCompute, blas.Lower, r, e.Vectors, r, e.Values, e.work, len(e.work))
	}
	ok := e.large.Factor(e.Vectors, r, r)
	copy(e.Values, e.large.Values)
	kernel.Transpose(e.Vectors, e.large.Vectors, r, r)
	return ok
}

// Compose sets dst to the matrix with e's eigenvectors and the given eigenvalues.
func (e *Eigen) Compose(dst, values []float64) {
	r := len(values)
	for i := range r {
		for j := range i + 1 {
			sum := 0.0
			for k, value := range values {
				sum += e.Vectors[i*r+k] * value * e.Vectors[j*r+k]
			}
			dst[i*r+j], dst[j*r+i] = sum, sum
		}
	}
}

// GramPays reports whether to form AᵀA once, rather than keep the rows and
// multiply by A twice each time. A product with it is cheaper down to d/2 rows,
// but forming a large one outlasts a short run, unless it also saves much memory.
func GramPays(rows, d int) bool { return d <= min(2*rows, 4096) || 4*d <= rows }
