package pencil

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// orthonormalize overwrites y with a B-orthonormal basis of its span, completed at random if its rank is deficient.
//
// A column is combined only with those before it. Unlike the nearest point of the manifold, this keeps a direction
// with a huge eigenvalue in a column of its own, where its rounding cannot swamp the others.
func (m metric) orthonormalize(y *mat.Dense) {
	work := dense.Like(y)
	for range 3 {
		inverse, condition := inverseFactor(cross(y, m.lowered(y)))
		if !(condition < 1e10) {
			break
		}
		y.Copy(mul(work, y, inverse))
		if condition < 10 {
			return
		}
	}
	m.gramSchmidt(y)
}

// inverseFactor overwrites gram = RᵀR with R⁻¹. It also returns by about how much that magnifies rounding.
func inverseFactor(gram *mat.Dense) (inverse *mat.Dense, condition float64) {
	n, squares := width(gram), diagonalOf(gram)
	factor, ok := cholesky(gram)
	if !ok || !lapack64.Trtri(factor) {
		return nil, math.Inf(1)
	}
	for i, square := range squares {
		row := gram.RawRowView(i)
		clear(row[:i])
		condition += square * floats.Dot(row, row) / float64(n)
	}
	return gram, condition
}

// cholesky overwrites the upper half of a with the U for which UᵀU = a.
func cholesky(a *mat.Dense) (u blas64.Triangular, ok bool) {
	return lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: width(a), Stride: width(a), Data: dense.Data(a)})
}

// gramSchmidt is the slow way to orthonormalize, which no condition number defeats.
func (m metric) gramSchmidt(y *mat.Dense) {
	d, n := y.Dims()
	stream, v := dense.NewStream(0, "completion"), mat.NewDense(d, 1, nil)
	var basis, lowered [][]float64
	for j := range n {
		mat.Col(dense.Data(v), j, y)
		for tries := 0; !m.separate(v, basis, lowered) && tries < 10; tries++ {
			v = m.random(stream, d, 1)
		}
		y.SetCol(j, dense.Data(v))
		basis, lowered = append(basis, dense.Data(v)), append(lowered, dense.Data(m.lowered(v)))
		v = dense.Like(v)
	}
}

// separate makes v a unit vector orthogonal to the basis, and reports whether any of it was left for that.
// Each round uncovers what the rounding of the one before hid.
func (m metric) separate(v *mat.Dense, basis, lowered [][]float64) bool {
	const rounds = 5
	values := dense.Data(v)
	normalize := func() (length float64) {
		length = math.Sqrt(kernel.Dot(values, dense.Data(m.lowered(v))))
		floats.Scale(1/length, values)
		return length
	}
	floats.Scale(1/floats.Norm(values, math.Inf(1)), values) // Its square might overflow.
	normalize()
	for range rounds {
		for k, q := range basis {
			dense.Add(values, values, -kernel.Dot(lowered[k], values), q)
		}
		if left := normalize(); left > 0.7 || !(left > 0) {
			return left > 0
		}
	}
	return false
}
