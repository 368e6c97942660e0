package pencil

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// orthonormalize overwrites y with a B-orthonormal basis of its span, completed at random if its rank is deficient.
//
// A column is combined only with those before it. Unlike the nearest point of the manifold, this keeps a direction
// with a huge eigenvalue in a column of its own, where its rounding cannot swamp the others.
func (m metric) orthonormalize(y *mat.Dense) {
	for range 3 {
		inverse, condition := inverseFactor(m.cross(y, m.lowered(y)))
		if !(condition < 1e10) {
			break
		}
		dense.Mul(dense.Data(y), 1, dense.Data(y), dense.Data(inverse), make([]float64, 256*width(y)), width(y))
		if condition < 10 {
			return
		}
	}
	m.gramSchmidt(y)
}

// inverseFactor returns the R⁻¹ of gram = RᵀR, and by about how much it magnifies rounding.
func inverseFactor(gram *mat.Dense) (inverse *mat.Dense, condition float64) {
	n := width(gram)
	factor := dense.Pack(dense.Data(gram), n, n)
	if !factor.Cholesky(0) {
		return nil, math.Inf(1)
	}
	inverse = dense.Identity(n)
	factor.Backward(dense.Data(inverse), n)
	for i, square := range diagonalOf(gram) {
		condition += square * floats.Dot(inverse.RawRowView(i), inverse.RawRowView(i)) / float64(n)
	}
	return inverse, condition
}

// gramSchmidt is the slow way to orthonormalize, which no condition number defeats.
func (m metric) gramSchmidt(y *mat.Dense) {
	d, n := y.Dims()
	vectors, draws := make([]float64, n*d), uint64(0)
	kernel.Transpose(vectors, dense.Data(y), d, n)
	var basis, lowered [][]float64
	for j := range n {
		v := dense.Over(vectors[j*d:][:d], 1)
		for tries := 0; !m.separate(v, basis, lowered) && tries < 10; tries++ {
			draws++
			v.Copy(m.random(dense.NewStream(draws, "completion"), d, 1))
		}
		basis, lowered = append(basis, dense.Data(v)), append(lowered, dense.Data(m.lowered(v)))
	}
	kernel.Transpose(dense.Data(y), vectors, n, d)
}

// separate makes v a unit vector orthogonal to the basis, and reports whether any of it was left for that.
// Each round uncovers what the rounding of the one before hid.
func (m metric) separate(v *mat.Dense, basis, lowered [][]float64) bool {
	const rounds = 5
	values, parts := dense.Data(v), make([]float64, len(basis))
	normalize := func() (length float64) {
		length = math.Sqrt(m.sum([]float64{kernel.Dot(values, dense.Data(m.lowered(v)))})[0])
		floats.Scale(1/length, values)
		return length
	}
	floats.Scale(1/m.sum([]float64{floats.Norm(values, math.Inf(1))})[0], values) // Its square might overflow.
	normalize()
	for range rounds {
		for k, dual := range lowered {
			parts[k] = -kernel.Dot(dual, values)
		}
		kernel.Combine(values, append(m.sum(parts), 1), append(slices.Clip(basis), values))
		if left := normalize(); left > 0.7 || !(left > 0) {
			return left > 0
		}
	}
	return false
}
