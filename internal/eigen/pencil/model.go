package pencil

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// model is what Prepare learns at a point, and Precondition uses.
type model struct {
	*ritz                     // of xᵀCx
	lowered        *mat.Dense // Bx
	squares, noise []float64  // of each Ritz pair's residual

	// Precondition makes these when it first needs them at a point. For the largest eigenvalues,
	// reciprocal is (xᵀCx)⁻¹. The spare columns have lost their part in x.
	current                     bool
	reciprocal, turnBack, spare scratch

	work                      *mat.Dense
	other, room, small, parts scratch
}

// Prepare returns the norm of the eigenpairs' residuals, each relative to its own eigenvalue, so that a small
// eigenvalue is found as well as a large one. What rounding alone would leave of a residual does not count.
func (p *Problem) Prepare(x, gradient *mat.Dense, curvature []float64) float64 {
	if p.model == nil {
		p.model = &model{
			ritz: newRitz(p.r), squares: make([]float64, p.r), noise: make([]float64, p.r),
			work: dense.Like(x), small: scratch{rows: p.metric.rows},
		}
	}
	m := p.model
	m.lowered, m.current = p.metric.loweredInto(&m.room, x), false
	if !m.factor(curvature, p.sign(), p.scales.zero()) {
		return math.Inf(1)
	}
	p.setNoise(m.noise, m.squares, x, m.ritz)
	residuals, weighted := mul(m.work, gradient, m.vectors), m.work
	if p.inverse != nil {
		m.small.deflate(residuals, m.lowered, x) // The inverse would magnify the rounding along x.
		weighted = m.other.shaped(x.Dims())
		p.inverse.solve(weighted, residuals)
	} else if p.metric.b != nil {
		weighted = m.other.shaped(x.Dims())
		p.metric.raise(weighted, residuals)
	}

	total := 0.0
	for j, square := range p.metric.sum(columnDots(m.squares, residuals, weighted)) {
		allowance := p.scales.allowance(m.noise[j], math.Abs(m.values[j]))
		value, size := math.Abs(m.values[j])+allowance+tiny, math.Sqrt(math.Abs(square))
		if p.inverse != nil { // The square was already divided by about an eigenvalue.
			size *= math.Sqrt(value)
		}
		total = math.Hypot(total, max(size-allowance, 0)/value)
	}
	return total
}

// Rounding is about the error of the objective near the point last prepared. For the
// smallest eigenvalues it is on the scale of C's entries, and so far above that of the objective itself.
func (p *Problem) Rounding() float64 {
	if p.model == nil {
		return 0
	}
	return floats.Sum(p.model.noise)
}

// Precondition gives the step of subspace iteration for the largest eigenvalues, and of inverse iteration for the
// smallest. Those are short along the eigenvectors that follow the wanted ones, so it lengthens them there,
// as far as the spare columns of a survey know those vectors.
func (p *Problem) Precondition(dst, x, g *mat.Dense) {
	m := p.model
	if !m.current {
		p.refresh(x)
	}
	if p.inverse == nil {
		p.metric.raise(dst, mul(m.work, g, &m.reciprocal.Dense))
	} else {
		dst.Copy(g)
		m.small.deflate(dst, m.lowered, x)
		p.inverse.solve(dst, dst)
	}
	m.small.deflate(dst, x, m.lowered) // The objective depends only on the span of x, so a step within it is wasted.
	if p.spare == nil {
		return
	}
	along := m.small.cross(&m.spare.Dense, g)
	parts := mul(m.parts.shaped(along.Dims()), along, m.vectors)
	for k, spare := range p.spareValues {
		row := parts.RawRowView(k)
		for j, value := range m.values {
			row[j] *= p.boost(value, spare)
		}
	}
	addProduct(dst, 1, &m.spare.Dense, mul(along, parts, &m.turnBack.Dense))
}

func (p *Problem) refresh(x *mat.Dense) {
	m := p.model
	m.current = true
	m.turnBack.transposeOf(m.vectors)
	if p.inverse == nil {
		// A mixed curvature can be indefinite, and that of data of low rank is singular.
		floor := 1e-10*max(m.largest(), p.scales.least) + tiny
		divided := scaleRows(m.small.transposeOf(m.vectors), func(j int) float64 {
			return 1 / (math.Abs(m.values[j]) + floor)
		})
		mul(m.reciprocal.shaped(p.r, p.r), m.vectors, divided)
	}
	if p.spare != nil {
		spare := m.spare.shaped(p.spare.Dims())
		spare.Copy(p.spare)
		m.small.deflate(spare, x, m.lowered)
	}
}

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
