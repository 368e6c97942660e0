package problems

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

// preconditioner is that of a completion, for matrices that have all rows of x or this agent's.
type preconditioner struct {
	*LRMC
	rows *optim.Slice // nil for all
	own  []float64    // LRMC.seen, for those rows

	eigen                *dense.Eigen // of the mean VVᵀ
	reciprocals, inverse []float64
	square, buffer       []float64
	work                 *mat.Dense
}

func newPreconditioner(p *LRMC, rows *optim.Slice) *preconditioner {
	h := &preconditioner{
		LRMC: p, rows: rows, own: p.seen, eigen: dense.NewEigen(p.r), reciprocals: make([]float64, p.r),
		inverse: make([]float64, p.r*p.r), square: make([]float64, p.r*p.r+1), buffer: make([]float64, 240*p.r),
	}
	if rows != nil {
		h.own = rows.Of(p.seen, 1)
	}
	h.work = dense.New(len(h.own), p.r)
	return h
}

// floor is the least eigenvalue divided by, relative to the largest. Data of
// rank below r makes the curvature singular, and its gradient there is rounding.
const floor = 1e-10

// floored makes an eigenvalue safe to divide by. A mixed curvature can be indefinite.
func floored(value, scale float64) float64 { return math.Abs(value) + floor*scale + 1e-200 }

func (h *preconditioner) Prepare(x, gradient *mat.Dense, curvature []float64) float64 {
	if !h.eigen.Factor(curvature[:h.r*h.r]) {
		return math.Inf(1)
	}
	largest := max(-h.eigen.Values[0], h.eigen.Values[h.r-1])
	for j, value := range h.eigen.Values {
		h.reciprocals[j] = 1 / floored(value, largest)
	}
	h.eigen.Compose(h.inverse, h.reciprocals)

	h.Precondition(h.work, x, gradient)
	step, g, squares := dense.Data(h.work), dense.Data(gradient), h.square[:2]
	squares[0], squares[1] = kernel.Dot(step, step), kernel.Dot(g, g)
	h.sum(squares)
	return max(math.Sqrt(squares[0]), math.Sqrt(squares[1])/floored(curvature[h.r*h.r], 0))
}

func (h *preconditioner) Precondition(dst, x, g *mat.Dense) {
	h.deflate(dst, g, x)
	dense.Mul(dense.Data(dst), 1, dense.Data(dst), h.inverse, h.buffer, h.r)
	dense.ScaleRows(dense.Data(dst), h.r, func(row int) float64 { return 1 / (h.own[row] + h.Ridge) })
	h.deflate(dst, dst, x)
}

// deflate sets dst = (I − xxᵀ) v; dst may be v. The objective depends only on the
// span of x, so a step within it is wasted.
func (h *preconditioner) deflate(dst, v, x *mat.Dense) {
	along := h.square[:h.r*h.r]
	kernel.Cross(along, dense.Data(x), dense.Data(v), h.r, h.r)
	h.sum(along)
	kernel.MulAdd(dense.Data(dst), dense.Data(v), -1, dense.Data(x), along, h.r, h.r)
}

func (h *preconditioner) sum(partial []float64) {
	if h.rows != nil {
		h.rows.Sum(partial)
	}
}

func trace(m []float64, r int) (sum float64) {
	for j := range r {
		sum += m[j*r+j]
	}
	return sum
}
