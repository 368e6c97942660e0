package kernel

// #include "fit.h"
import "C"

import "math"

// A column is one least-squares problem of the completion, with scratch to solve it in plain Go.
//
// It works on the shorter side of x_Ω (n x r). If n > r, the lines of z are the columns of x_Ω;
// otherwise the problem is dual, and they are its rows.
type column struct {
	dual          bool
	lines, length int
	z             []float64 // lines x length
	g             []float64 // lines x lines
	y, step       []float64 // lines
	target        []float64 // a, less any shift
	residual      []float64 // x_Ω v − a, after a fit
}

func newColumn(r, longest int) *column {
	longest += r // A ridge on each coefficient takes r more rows.
	return &column{
		z: make([]float64, longest*r), g: make([]float64, r*r), y: make([]float64, r), step: make([]float64, r),
		target: make([]float64, longest), residual: make([]float64, longest),
	}
}

// gather loads column k of a call: its rows of x and its values less any shift, each times its scale.
// Each coefficient that has a ridge of its own adds a row, which holds the root of that ridge.
func (c *column) gather(call *Completion, k int) {
	index, a := call.columns.line(k)
	r, p := call.r, call.penalty
	n := len(index) + len(p.each)/2
	c.target = c.target[:n]
	clear(c.target[copy(c.target, a):])
	c.dual, c.lines, c.length = n <= r, min(n, r), max(n, r)
	c.z, c.g, c.residual = c.z[:n*r], c.g[:c.lines*c.lines], c.residual[:n]
	c.y, c.step = c.y[:c.lines], c.step[:c.lines]
	across, along := 1, n
	if c.dual {
		across, along = r, 1
	}
	clear(c.z)
	for j := range n - len(index) {
		c.z[(len(index)+j)*across+j*along] = math.Sqrt(p.each[j] + float64(len(index))*p.each[r+j])
	}
	for e, i := range index {
		row, scale := call.x[int(i)*call.stride:][:call.width], call.scale(k, e)
		for j, v := range row[:r] {
			c.z[e*across+j*along] = scale * v
		}
		if len(row) > r {
			c.target[e] -= row[r]
		}
		c.target[e] *= scale
	}
}

func (c *column) line(i int) []float64 { return c.z[i*c.length:][:c.length] }

// fitNormal solves the normal equations, or reports that they are too ill-conditioned. Starting
// from v = 0, the first pass is the solution and a second refines it.
func (c *column) fitNormal(v, a []float64, ridge float64) bool {
	condition := c.factor(ridge)
	if !(condition < C.GIVE_UP_ABOVE) {
		return false
	}
	clear(v)
	clear(c.y)
	for e := range a {
		c.residual[e] = -a[e]
	}
	c.improve(v, a, ridge)
	if condition > C.REFINE_ABOVE {
		c.improve(v, a, ridge)
	}
	return true
}

// improve takes a Newton step on (z zᵀ + ridge) y = z a with v = y, or in the dual on
// (z zᵀ + ridge) y = a with v = zᵀy. There the residual is −ridge·y: exactly 0 without a ridge.
func (c *column) improve(v, a []float64, ridge float64) {
	for i, y := range c.y {
		if c.dual {
			c.step[i] = ridge*y + dotPlain(c.line(i), v) - a[i]
		} else {
			c.step[i] = ridge*y + dotPlain(c.line(i), c.residual)
		}
	}
	c.substitute(c.step)
	for i, step := range c.step {
		c.y[i] -= step
		if c.dual {
			axpy(v, -step, c.line(i))
			c.residual[i] = -ridge * c.y[i]
		} else {
			v[i] = c.y[i]
			axpy(c.residual, -step, c.line(i))
		}
	}
}

// factor sets g to the Cholesky factor L of z zᵀ + ridge, and returns an estimate of that matrix's
// condition number: NaN or infinite if a pivot is not positive.
//
// Pivots alone can hide a singular matrix. As in LINPACK, the estimate solves L probe = ±1 with each
// sign chosen to make the probe grow.
func (c *column) factor(ridge float64) float64 {
	n, probe, trace := c.lines, c.step, 0.0
	for i := range n {
		row := c.g[i*n:][:i+1]
		for j := range i {
			row[j] = (dotPlain(c.line(i), c.line(j)) - dotPlain(row[:j], c.g[j*n:])) / c.g[j*n+j]
		}
		diagonal := dotPlain(c.line(i), c.line(i)) + ridge
		trace += diagonal
		row[i] = math.Sqrt(diagonal - dotPlain(row[:i], row))
		sum := dotPlain(row[:i], probe)
		probe[i] = -(sum + math.Copysign(1, sum)) / row[i]
	}
	return dotPlain(probe, probe) * trace / float64(max(n, 1))
}

// leverage is that of entry e, after fitNormal has solved a problem that is not dual.
func (c *column) leverage(e int) float64 {
	for i := range c.lines {
		c.step[i] = (c.line(i)[e] - dotPlain(c.step[:i], c.g[i*c.lines:])) / c.g[i*c.lines+i]
	}
	return dotPlain(c.step, c.step)
}

// substitute overwrites h with (L Lᵀ)⁻¹h.
func (c *column) substitute(h []float64) {
	n := c.lines
	for i := range n {
		h[i] = (h[i] - dotPlain(h[:i], c.g[i*n:])) / c.g[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		h[i] /= c.g[i*n+i]
		axpy(h[:i], -h[i], c.g[i*n:])
	}
}
