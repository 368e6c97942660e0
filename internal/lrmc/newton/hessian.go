package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/problems"
)

// hessian is the Gauss-Newton matrix Σ (I − Π) ⊗ vvᵀ over the columns, where Π is a column's
// hat matrix. It holds a packed symmetric r x r block for each pair of rows, in packed order.
type hessian struct {
	d, r   int
	blocks []float64
	factor dense.Triangle // on the agent that solves
}

func newHessian(d, r int) *hessian {
	return &hessian{d: d, r: r, blocks: make([]float64, dense.Packed(d, 0)*dense.Packed(r, 0))}
}

// assemble makes it one agent's part at x, given the V there.
func (h *hessian) assemble(a problems.Columns, x *mat.Dense, v []float64, ridge float64) {
	r, size := h.r, dense.Packed(h.r, 0)
	product, weights := make([]float64, size), make([]float64, h.d)
	clear(h.blocks)
	for j := range len(a.Start) - 1 {
		for k := range r {
			floats.ScaleTo(product[dense.Packed(k, 0):][:k+1], v[j*r+k], v[j*r:][:k+1])
		}
		index := a.Index[a.Start[j]:a.Start[j+1]]
		basis := hatRoot(x, index, ridge)
		for e, i := range index {
			row := weights[:e+1] // of I − Π
			clear(row)
			row[e] = 1
			for k := range r {
				floats.AddScaled(row, -basis.At(k, e), basis.RawRowView(k)[:e+1])
			}
			blocks := h.blocks[dense.Packed(int(i), 0)*size:]
			for f, weight := range row {
				floats.AddScaled(blocks[int(index[f])*size:][:size], weight, product)
			}
		}
	}
}

// hatRoot returns a Q whose first columns give Π = QᵀQ, by Gram-Schmidt on x_Ω above √ridge·I.
func hatRoot(x *mat.Dense, index []int32, ridge float64) *mat.Dense {
	_, r := x.Dims()
	lines := mat.NewDense(r, len(index)+r, nil)
	for k := range r {
		line := lines.RawRowView(k)
		for e, i := range index {
			line[e] = x.At(int(i), k)
		}
		line[len(index)+k] = math.Sqrt(ridge)
		before := floats.Norm(line, 2)
		for earlier := range 2 * k { // Twice is enough.
			other := lines.RawRowView(earlier % k)
			floats.AddScaled(line, -floats.Dot(line, other), other)
		}
		if length := floats.Norm(line, 2); length > 1e-12*before {
			floats.Scale(1/length, line)
		} else {
			clear(line)
		}
	}
	return lines
}

// solve replaces the gradient g at x by the step against it, and reports whether it could.
// outer is VVᵀ, and the damping is relative to the mean of the diagonal.
func (h *hessian) solve(g, x *mat.Dense, outer []float64, ridge, damping float64) bool {
	r, n, size := h.r, h.d*h.r, dense.Packed(h.r, 0)
	typical := 0.0
	for k := range n {
		typical += h.blocks[dense.Packed(k/r, k/r)*size+dense.Packed(k%r, k%r)] / float64(n)
	}
	if h.factor == nil {
		h.factor = make(dense.Triangle, dense.Packed(n, 0))
	}
	overlap, row := make([]float64, h.d), make([]float64, n)
	for i := range h.d {
		// Moving within the span of x changes nothing, so such moves are made to cost.
		kernel.MulAdd(overlap, nil, typical, dense.Data(x), x.RawRowView(i), r, 1)
		for a := range r {
			for b := range r {
				place := dense.Packed(i, 0)*size + dense.Packed(a, b)
				for l := range i + 1 {
					row[l*r+b] = h.blocks[place+l*size]
				}
			}
			for l := range i + 1 {
				row[l*r+a] += overlap[l]
			}
			floats.AddScaled(row[i*r:][:r], ridge, outer[a*r:][:r]) // from the manifold's curvature
			row[i*r+a] += damping * typical
			copy(h.factor.Row(i*r+a), row)
		}
	}
	if !h.factor.Cholesky(0) {
		return false
	}
	h.factor.Solve(dense.Data(g), 1)
	return true
}
