package pencil

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// towering is how many times the least wanted eigenvalue one must be for a survey to find its vector exactly:
// each pass divides the error by at least that.
const towering = 1e4

// locked is C_i with some exactly known eigenvalues of C cut down to the size of the rest:
// PᵀC_i P + Bv diag(modest) (Bv)ᵀ, where P = I − v(Bv)ᵀ.
type locked struct {
	matrix         Matrix
	vectors, duals *mat.Dense // v and Bv
	values, modest []float64
	noise          []float64 // of the values

	inner, image, parts, small scratch
}

// Graded reports whether some columns may tower over the wanted eigenvalues, so that Lock could help.
func (p *Problem) Graded() bool {
	if p.inverse != nil || p.r == 1 {
		return false
	}
	heaviest := slices.Max(p.scales.diagonal)
	return p.metric.b != nil ||
		floats.Count(func(entry float64) bool { return towering*entry >= heaviest }, p.scales.diagonal) < p.r
}

// Lock takes out of the iteration those of the largest eigenvalues that tower over the rest because of a few heavy
// columns, such as a timestamp. Their rounding would drown the others. The objective keeps their eigenvectors,
// with modest eigenvalues that are still the largest. It needs the diagonal, and the values of a survey.
func (p *Problem) Lock(network Network, surveyed []float64) {
	if p.inverse != nil {
		return
	}
	free := p.freeTraces()
	least := 0 // the last wanted eigenvalue that rounding leaves known
	for least+1 < p.r && free[least+1] > 0 && surveyed[least+1] > nullBand*rounding*free[least+1] {
		least++
	}
	bar, count := towering*max(surveyed[least], -slices.Min(surveyed)), 0
	for count < least && surveyed[count] > bar {
		count++
	}
	if free[count] > free[0]/100 { // The weight is spread over all columns, and so is its rounding.
		count = 0
	}
	if count = agree(network, count); count == 0 {
		return
	}
	l := &locked{matrix: p.matrix, vectors: columns(p.lead, 0, count), values: surveyed[:count]}
	l.duals = p.metric.lowered(l.vectors)
	for j := range count {
		l.modest = append(l.modest, 10*surveyed[count]*(2-float64(j)/float64(count)))
		l.noise = append(l.noise, rounding*(free[j]+p.metric.noise*surveyed[j]))
	}
	p.matrix, p.locked, p.scales.free = l, l, free[count]
}

// freeTraces returns, for each count of leading eigenvectors below r, what scales.free is once they are locked.
func (p *Problem) freeTraces() []float64 {
	free := make([]float64, p.r)
	for i, entry := range p.scales.diagonal {
		_, whole := p.metric.at(i)
		left := whole // the part of coordinate i that lies outside the eigenvectors so far
		for j, part := range p.lead.RawRowView(i) {
			if left > 100*epsilon*whole {
				free[j] += math.Abs(entry) * left
			} else if p.metric.b != nil { // Products with B keep some rounding in every coordinate.
				free[j] += math.Abs(entry) * epsilon * whole
			}
			left -= part * part
		}
	}
	return free
}

// Apply projects twice on either side, since one projection leaves the rounding of what it removed.
func (l *locked) Apply(dst, x []float64, r int) {
	inner, image := l.inner.shaped(len(x)/r, r), l.image.over(dst, r)
	copy(dense.Data(inner), x)
	parts := l.parts.cross(l.duals, inner)
	addProduct(inner, -1, l.vectors, parts)
	l.small.deflate(inner, l.vectors, l.duals)
	l.matrix.Apply(dst, dense.Data(inner), r)
	l.small.deflate(image, l.duals, l.vectors)
	l.small.deflate(image, l.duals, l.vectors)
	addProduct(image, 1, l.duals, scaleRows(parts, func(j int) float64 { return l.modest[j] }))
}

// These three take nil for no locked eigenvalues.

func (l *locked) count() int {
	if l == nil {
		return 0
	}
	return len(l.values)
}

// cut is what was taken from the sum of the eigenvalues.
func (l *locked) cut() float64 {
	if l == nil {
		return 0
	}
	return floats.Sum(l.values) - floats.Sum(l.modest)
}

// lowered returns the eigenvalues as the objective has them.
func (l *locked) lowered(values []float64) []float64 {
	values = slices.Clone(values)
	if l != nil {
		copy(values, l.modest)
	}
	return values
}
