package pencil

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
)

// model is what Prepare learns at a point, and Precondition uses.
type model struct {
	*ritz                  // of xᵀCx
	lowered     *mat.Dense // Bx
	residuals   []float64  // the norm of each Ritz pair's
	reciprocal  *mat.Dense // (xᵀCx)⁻¹
	spare       *mat.Dense // the spare columns less their part in x
	current     bool       // the last two belong to the present point
	work, other *mat.Dense
}

// Prepare returns the norm of the eigenpairs' residuals, each relative to its own eigenvalue, so that a small
// eigenvalue is found as well as a large one. What rounding alone would leave of a residual does not count.
func (p *Problem) Prepare(x, gradient *mat.Dense, curvature []float64) float64 {
	if p.model == nil {
		p.model = &model{ritz: newRitz(p.r), residuals: make([]float64, p.r), work: dense.Like(x), other: dense.Like(x)}
	}
	m := p.model
	m.lowered, m.current = p.metric.lowered(x), false
	if !m.factor(curvature, p.sign()) {
		return math.Inf(1)
	}
	residuals, weighted := mul(m.work, gradient, m.vectors), m.other
	if p.inverse == nil {
		p.metric.raise(weighted, residuals)
	} else {
		deflate(residuals, m.lowered, x) // The inverse would magnify the rounding along x.
		p.inverse.solve(weighted, residuals)
	}
	columnDots(m.residuals, residuals, weighted)

	total := 0.0
	for j, noise := range p.noise(x, m.ritz) {
		value := math.Abs(m.values[j]) + noise + tiny
		m.residuals[j] = math.Sqrt(math.Abs(m.residuals[j]))
		if p.inverse != nil { // The square was already divided by about an eigenvalue.
			m.residuals[j] *= math.Sqrt(value)
		}
		total = math.Hypot(total, max(m.residuals[j]-p.scales.allowance(noise, value), 0)/value)
	}
	return total
}

// Precondition gives the step of subspace iteration for the largest eigenvalues, and of inverse iteration for the
// smallest. Those are slow along the eigenvectors that follow the wanted ones, so there it gives Newton's step,
// as far as the spare columns of a survey know them.
func (p *Problem) Precondition(dst, x, g *mat.Dense) {
	m := p.model
	if !m.current {
		p.refresh(x)
	}
	if p.inverse == nil {
		p.metric.raise(dst, mul(m.work, g, m.reciprocal))
	} else {
		dst.Copy(g)
		deflate(dst, m.lowered, x)
		p.inverse.solve(dst, dst)
	}
	deflate(dst, x, m.lowered) // The objective depends only on the span of x, so a step within it is wasted.
	if m.spare == nil {
		return
	}
	parts := times(cross(m.spare, g), m.vectors)
	for k, spare := range p.spareValues {
		row := parts.RawRowView(k)
		for j, value := range m.values {
			row[j] *= p.boost(value, spare)
		}
	}
	addProduct(dst, 1, m.spare, times(parts, mat.DenseCopyOf(m.vectors.T())))
}

func (p *Problem) refresh(x *mat.Dense) {
	m := p.model
	m.current = true
	if p.inverse == nil {
		floor := p.floor(m.ritz) // A mixed curvature can be indefinite, and that of data of low rank is singular.
		divided := scaleRows(mat.DenseCopyOf(m.vectors.T()), func(j int) float64 { return 1 / (math.Abs(m.values[j]) + floor) })
		m.reciprocal = times(m.vectors, divided)
	}
	if p.spare != nil {
		if m.spare == nil {
			m.spare = dense.Like(p.spare)
		}
		m.spare.Copy(p.spare)
		deflate(m.spare, x, m.lowered)
	}
}

// floor is the least eigenvalue, or difference of two, that a preconditioner divides by.
func (p *Problem) floor(z *ritz) float64 { return 1e-10*max(z.largest(), p.scales.least) + tiny }

// boost is what to add to the plain step along a spare column, for a wanted eigenvalue. That step covers a share of
// the way which falls with the gap between the two eigenvalues. The boost brings it up to the share for the last spare
// column, which the eigenvectors beyond the survey have at least.
func (p *Problem) boost(wanted, spare float64) float64 {
	const closest = 1e-2                   // The spare columns are too rough to tell a gap below this share of the widest.
	plain := func(other float64) float64 { // the factor of the plain step
		if p.inverse == nil {
			return 1 / (math.Abs(wanted) + tiny)
		}
		return 1 / (math.Abs(other) + tiny)
	}
	last := p.spareValues[len(p.spareValues)-1]
	widest := math.Abs(wanted - last)
	share := min(widest*plain(last), 1)
	return max(share/(max(math.Abs(wanted-spare), closest*widest)+tiny)-plain(spare), 0)
}
