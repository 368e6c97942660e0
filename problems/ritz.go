package problems

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// floor is the least eigenvalue divided by, relative to the largest. Data of
// rank below r makes the curvature singular, and its gradient there is rounding.
const floor = 1e-10

// floored makes an eigenvalue safe to divide by. A mixed curvature can be indefinite.
func floored(value, scale float64) float64 { return math.Abs(value) + floor*scale + 1e-200 }

// ritz is the r x r curvature H, decomposed, with the operations that use it.
type ritz struct {
	*dense.Eigen
	largest                      float64
	reciprocals, inverse, square []float64
}

func newRitz(r int) *ritz {
	return &ritz{Eigen: dense.NewEigen(r), reciprocals: make([]float64, r), inverse: make([]float64, r*r), square: make([]float64, r*r)}
}

func (h *ritz) factor(curvature []float64) bool {
	if !h.Factor(curvature) {
		return false
	}
	h.largest = max(-h.Values[0], h.Values[len(h.Values)-1])
	for j, value := range h.Values {
		h.reciprocals[j] = 1 / floored(value, h.largest)
	}
	h.Compose(h.inverse, h.reciprocals)
	return true
}

// divide sets dst = g H⁻¹.
func (h *ritz) divide(dst, g *mat.Dense) {
	r := len(h.Values)
	kernel.MulAdd(dense.Data(dst), nil, 1, dense.Data(g), h.inverse, r, r)
}

// deflate sets dst = (I − a bᵀ) v; dst may be v. The objectives here depend only
// on the span of x, so a step within it is wasted.
func (h *ritz) deflate(dst, v, a, b *mat.Dense) {
	r := len(h.Values)
	kernel.Cross(h.square, dense.Data(b), dense.Data(v), r, r)
	kernel.MulAdd(dense.Data(dst), dense.Data(v), -1, dense.Data(a), h.square, r, r)
}

func trace(m []float64, r int) (sum float64) {
	for j := range r {
		sum += m[j*r+j]
	}
	return sum
}
