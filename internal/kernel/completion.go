package kernel

import "math"

// Completion fits the columns of a partly observed matrix to a subspace.
type Completion struct {
	columns Sparse
	r       int
	w, u    []float64
}

// NewCompletion keeps columns, each line of which is one data column.
func NewCompletion(columns Sparse, rows, r, threads int) *Completion {
	longest := 0
	for k := range len(columns.Start) - 1 {
		longest = max(longest, columns.Start[k+1]-columns.Start[k])
	}
	return &Completion{columns, r, make([]float64, longest*r), make([]float64, r*r)}
}

// Solve finds v = argmin ‖x_Ω v − a‖² + ridge‖v‖² for every column, the shortest if there are many.
// It writes v, grad = Σ (x_Ω v − a) vᵀ and outer = Σ v vᵀ, and returns Σ ‖x_Ω v − a‖².
func (c *Completion) Solve(grad, v, outer, x []float64, ridge float64) float64 {
	r, loss := c.r, 0.0
	clear(grad)
	for k := range len(c.columns.Start) - 1 {
		from, to := c.columns.Start[k], c.columns.Start[k+1]
		index, a, v := c.columns.Index[from:to], c.columns.Value[from:to], v[k*r:][:r]
		c.fit(v, x, index, a, ridge)
		for e, i := range index {
			residual := Dot(x[int(i)*r:][:r], v) - a[e]
			axpy(grad[int(i)*r:][:r], residual, v)
			loss += residual * residual
		}
	}
	Cross(outer, v, v, r, r)
	return loss
}

// fit solves one column through a one-sided Jacobi SVD of x_Ω.
func (c *Completion) fit(v, x []float64, index []int32, a []float64, ridge float64) {
	r, n, w, u := c.r, len(index), c.w, c.u
	clear(u)
	for j := range r {
		u[j*r+j] = 1
		for e, i := range index {
			w[j*n+e] = x[int(i)*r+j]
		}
	}
	floor := 1e-26 * Dot(w[:n*r], w[:n*r])
	for sweep, moved := 0, true; moved && sweep < 40; sweep++ {
		moved = false
		for i := range r {
			for j := range i {
				p, q := w[i*n:][:n], w[j*n:][:n]
				pp, qq, pq := Dot(p, p), Dot(q, q), Dot(p, q)
				if min(pp, qq) > 1e-6*floor && pq*pq > 1e-30*pp*qq {
					z := (qq - pp) / (2 * pq)
					t := math.Copysign(1, z) / (math.Abs(z) + math.Hypot(1, z))
					rotate(p, q, t)
					rotate(u[i*r:][:r], u[j*r:][:r], t)
					moved = true
				}
			}
		}
	}
	clear(v)
	for j := range r {
		p := w[j*n:][:n]
		if pp := Dot(p, p); pp > floor {
			axpy(v, Dot(p, a)/(pp+ridge), u[j*r:])
		}
	}
}

func rotate(p, q []float64, tangent float64) {
	cos := 1 / math.Sqrt(1+tangent*tangent)
	for i := range p {
		p[i], q[i] = cos*(p[i]-tangent*q[i]), cos*(q[i]+tangent*p[i])
	}
}
