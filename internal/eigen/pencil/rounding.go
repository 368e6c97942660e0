package pencil

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

const (
	epsilon = 0x1p-52
	// rounding is the error of a sum of products, relative to its terms.
	rounding = 8 * epsilon
	// tiny makes a divisor of what may be 0.
	tiny = 1e-200
	// coarsest is the relative error beyond which an eigenvalue does not count as found.
	coarsest = 1e-3
	// nullBand is how many times its rounding a computed eigenvalue may be, whose true value is 0.
	nullBand = 16
)

// scales is what C's diagonal tells of rounding. An entry of C is rounded relative to the diagonal entries of its
// row and column, so a heavy column need not spoil the eigenvalues that have no part in it.
type scales struct {
	diagonal []float64 // nil if unknown
	least    float64   // the least c_ii/b_ii but 0
	free     float64   // about the trace of B⁻¹C over the coordinates that are not locked
	coupling float64   // for the smallest eigenvalues, how the roundings in a row of C add up
	judged   bool      // the caller will ask Limits what an answer is worth
}

// SetDiagonal gives the diagonal of C, by which rounding is judged.
func (p *Problem) SetDiagonal(diagonal []float64) {
	s := &p.scales
	s.diagonal, s.least, s.free = diagonal, 0, 0
	for i, entry := range diagonal {
		b, inverse := p.metric.at(i)
		if entry > 0 && (s.least == 0 || entry/b < s.least) {
			s.least = entry / b
		}
		s.free += math.Abs(entry) * inverse
	}
}

// coupling is the greatest norm of a row of C once its diagonal is scaled to 1: near 1 for a
// sparse matrix, and √d where a heavy row ties all columns together.
func coupling(c dense.Triangle, diagonal []float64) float64 {
	sums := make([]float64, len(diagonal))
	for i, own := range diagonal {
		for j, entry := range c.Row(i)[:i] {
			if own > 0 && diagonal[j] > 0 {
				square := entry / own * entry / diagonal[j]
				sums[i], sums[j] = sums[i]+square, sums[j]+square
			}
		}
	}
	return math.Sqrt(1 + floats.Max(sums))
}

// Size is about the sum of all eigenvalues that are not locked. It needs the diagonal.
func (p *Problem) Size() float64 { return p.scales.free }

// StopAtRounding has Prepare return 0 wherever rounding allows no better, however poor that is.
// The caller must then judge the answer by Limits.
func (p *Problem) StopAtRounding() { p.scales.judged = true }

// negligible reports whether an error is small beside every column. Only then does an eigenvalue within it of 0 say
// that the rank is low; otherwise it may stand for whole columns that were lost.
func (s *scales) negligible(noise float64) bool { return s.least == 0 || noise <= coarsest*s.least }

// zero is an eigenvalue so small that even the lightest column's rounding could make it.
func (s *scales) zero() float64 { return nullBand * rounding * s.least }

// allowance is how much of a residual to put down to rounding.
func (s *scales) allowance(noise, value float64) float64 {
	if s.judged || s.negligible(noise) {
		return noise
	}
	return min(noise, coarsest*value)
}

// setNoise sets noise to what rounding leaves of the residual of each Ritz pair of x. It overwrites work.
func (p *Problem) setNoise(noise, work []float64, x *mat.Dense, z *ritz) {
	clear(noise)
	if p.inverse == nil {
		floats.AddConst(rounding*(p.scales.free+p.metric.noise*z.largest()), noise)
		return
	}
	floats.AddConst(epsilon*rounding*p.scales.least, noise) // The vector of an empty column has no rounding of its own.
	for k, size := range weightedSquares(work, x, p.scales.diagonal) {
		for j, part := range z.vectors.RawRowView(k) {
			noise[j] += rounding * part * part * (p.scales.coupling*size + p.metric.noise*math.Abs(z.values[j]))
		}
	}
}

// pairNoise returns that noise for pairs that have been separated.
func (p *Problem) pairNoise(pairs *Pairs) []float64 {
	n := len(pairs.Values)
	noise := make([]float64, n)
	p.setNoise(noise, make([]float64, n), pairs.Vectors,
		&ritz{values: p.locked.lowered(pairs.Values), vectors: dense.Identity(n)})
	return noise
}

// weightedSquares sets dst[j] = Σ_i |weights[i]|·x_ij², and returns it.
func weightedSquares(dst []float64, x *mat.Dense, weights []float64) []float64 {
	clear(dst)
	for i, weight := range weights {
		for j, entry := range x.RawRowView(i) {
			dst[j] += math.Abs(weight) * entry * entry
		}
	}
	return dst
}

// Limit is what rounding allows of one eigenvalue.
type Limit struct {
	Error  float64 // about the most that the value is off by
	Null   bool    // the value is 0 to within that
	Lost   bool    // neither it nor a low rank is established
	Metric bool    // the error is mostly due to B's condition number
}

// Limits returns what rounding allows of each pair.
func (p *Problem) Limits(pairs *Pairs) []Limit {
	limits, noise := make([]Limit, len(pairs.Values)), p.pairNoise(pairs)
	stretch := weightedSquares(make([]float64, len(noise)), pairs.Vectors, p.metric.diagonal)
	for j, value := range pairs.Values {
		value, l := math.Abs(value), &limits[j]
		if j < p.locked.count() {
			noise[j] = p.locked.noise[j]
		}
		ofMetric := epsilon * stretch[j] * value
		l.Error, l.Metric = noise[j]+ofMetric, ofMetric > noise[j]
		if l.Null = value <= nullBand*noise[j]; l.Null {
			l.Error, l.Lost = nullBand*noise[j], !p.scales.negligible(noise[j])
		} else {
			l.Lost = l.Error > coarsest*value
		}
	}
	return limits
}

// Hidden returns a column whose rounding could hide an eigenvalue below the given one, or −1. Such a column is heavy
// and all but a combination of others, so that C has lost what the lighter rows say about their difference.
func (p *Problem) Hidden(value float64) int {
	if p.inverse == nil {
		return -1
	}
	for _, i := range p.inverse.dependent {
		b, _ := p.metric.at(i)
		if noise := rounding * p.scales.diagonal[i] / b; noise > coarsest*value && !p.scales.negligible(noise) {
			return i
		}
	}
	return -1
}

// Heaviest returns the column with the greatest c_ii/b_ii, and how many times the least that is.
func (p *Problem) Heaviest() (column int, times float64) {
	for i, entry := range p.scales.diagonal {
		if b, _ := p.metric.at(i); entry/b > (1+1e-9)*times*p.scales.least { // Of equals, the first.
			column, times = i, entry/b/p.scales.least
		}
	}
	return column, times
}
