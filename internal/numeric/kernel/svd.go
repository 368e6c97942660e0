package kernel

import "math"

const (
	// rankTolerance is the singular value, relative to ‖x_Ω‖, below which a direction is rounding noise.
	rankTolerance = 1e-13
	epsilon       = 0x1p-52
	mostSweeps    = 40 // Jacobi converges quadratically, in ten or so
)

// fitSVD solves a problem of any rank through the singular value decomposition, and destroys z.
func (c *column) fitSVD(v, a []float64, ridge float64) {
	floor := rankTolerance * rankTolerance * dotPlain(c.z, c.z)
	c.orthogonalize(floor)
	clear(v)
	for e := range a {
		c.residual[e] = -a[e]
	}
	for i := range c.lines {
		// x_Ω = Σ left·rightᵀ, where one of each pair has length 1 and the other the singular value.
		left, right := c.line(i), c.g[i*c.lines:][:c.lines]
		square := dotPlain(left, left)
		if square <= floor {
			continue
		}
		if c.dual {
			left, right = right, left
		}
		weight := dotPlain(left, a) / (square + ridge)
		axpy(v, weight, right)
		if c.dual {
			weight *= square
		}
		axpy(c.residual, weight, left)
	}
}

// orthogonalize rotates pairs of lines of z until all are orthogonal (one-sided Jacobi), and sets g
// to the product of the rotations. Lines whose squared length is far below floor are left alone.
func (c *column) orthogonalize(floor float64) {
	n := c.lines
	clear(c.g)
	for i := range n {
		c.g[i*n+i] = 1
	}
	tolerance := epsilon * math.Sqrt(float64(c.length))
	for sweep, moved := 0, true; moved && sweep < mostSweeps; sweep++ {
		moved = false
		for i := range n {
			for j := range i {
				p, q := c.line(i), c.line(j)
				pp, qq, pq := dotPlain(p, p), dotPlain(q, q), dotPlain(p, q)
				if min(pp, qq) > 1e-6*floor && math.Abs(pq) > tolerance*math.Sqrt(pp)*math.Sqrt(qq) {
					cotangent := (qq - pp) / (2 * pq) // of twice the angle
					tangent := 1 / (cotangent + math.Copysign(math.Hypot(1, cotangent), cotangent))
					rotate(p, q, tangent)
					rotate(c.g[i*n:][:n], c.g[j*n:][:n], tangent)
					moved = true
				}
			}
		}
	}
}

func rotate(p, q []float64, tangent float64) {
	cos := 1 / math.Sqrt(1+tangent*tangent)
	for i := range p {
		p[i], q[i] = cos*(p[i]-tangent*q[i]), cos*(q[i]+tangent*p[i])
	}
}
