package pencil

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// Verdict is the outcome of a search for a missed direction.
type Verdict int

// The verdicts.
const (
	Undecided Verdict = iota // the passes ran out
	Complete                 // nothing was missed
	Missed                   // the pairs are a saddle
)

const (
	// probes is the number of random vectors in a search.
	probes = 8
	// unlikely is the sum of squares below which that of so many normal numbers falls once in 4 million times.
	unlikely = 0.1
	// mostPasses bounds a search, which needs more the closer the next eigenvalue is.
	mostPasses = 2000
)

// Finding is what a search found.
type Finding struct {
	Verdict Verdict
	Passes  int
	// directions, if something was missed, span a vector that is better than the last pair's.
	directions *mat.Dense
}

// Search looks for a direction, orthogonal to the pairs, whose eigenvalue is better than their last by more than a
// relative margin and rounding. No gradient shows one: every set of eigenvectors is stationary.
//
// With σ that bound, there is none just if S = ±(C − σB) is positive definite outside the pairs. So it solves with S
// by conjugate gradients, for random right-hand sides. Either a step meets negative curvature, which is the direction;
// or the residuals become small. Until then their parts along such a direction cannot shrink, so small residuals
// mean that all the random vectors were nearly orthogonal to it, and that is unlikely.
func (p *Problem) Search(network Network, pairs *Pairs, margin float64, seed uint64) Finding {
	last, noise := pairs.Values[p.r-1], p.pairNoise(pairs)[p.r-1]
	bound := last - p.sign()*(margin*math.Abs(last)+2*noise)
	if math.Abs(last) <= nullBand*noise {
		bound = last - p.sign()*max(2*nullBand*noise, 1e-150) // Where C's diagonal is 0, so is the noise.
	}
	verdict := Undecided
	if p.leavesNoRoom(pairs, bound) {
		verdict = Complete
	}
	if agree(network, verdict) == Complete {
		return Finding{Verdict: Complete}
	}
	s := newSearch(p, pairs.Vectors, bound, dense.NewStream(seed, "search"))
	for pass := 1; pass <= mostPasses; pass++ {
		if verdict := agree(network, s.step(network)); verdict != Undecided {
			return Finding{verdict, pass, s.direction}
		}
		s.turn()
	}
	return Finding{Verdict: Undecided, Passes: mostPasses}
}

// leavesNoRoom reports whether it is plain without a search that no other eigenvalue passes the bound.
func (p *Problem) leavesNoRoom(pairs *Pairs, bound float64) bool {
	switch {
	case p.r == p.d:
		return true
	case p.Indefinite:
		return false
	case p.inverse != nil:
		return bound < 0
	case p.metric.b != nil || p.locked != nil || p.scales.diagonal == nil:
		return false
	}
	// The trace must hold the pairs, the missed eigenvalue, and those after it, which are at least the survey's.
	return p.scales.free-floats.Sum(pairs.Values)-floats.Sum(p.spareValues[min(1, len(p.spareValues)):]) <= bound
}

// search is a preconditioned conjugate gradient iteration in each of a few columns.
type search struct {
	*Problem
	bound      float64
	x, lowered *mat.Dense
	aside      *mat.Dense // the spare columns less their part in x
	// The residual, and the preconditioned one.
	residual, improved *mat.Dense
	direction, image   *mat.Dense
	energies, earlier  []float64 // the products of those two, now and a step ago
	small              scratch
}

func newSearch(p *Problem, x *mat.Dense, bound float64, stream *dense.Stream) *search {
	s := &search{Problem: p, bound: bound, x: x, lowered: p.metric.lowered(x), energies: make([]float64, probes)}
	if p.spare != nil {
		s.aside = mat.DenseCopyOf(p.spare)
		s.small.deflate(s.aside, x, s.lowered)
	}
	// In the preconditioner's terms, every direction must get a variance of at least 1.
	// A matrix is at most d times its diagonal.
	s.residual = scaleRows(stream.Gaussian(p.d, probes), func(i int) float64 {
		switch {
		case p.inverse != nil:
			return math.Sqrt(float64(p.d) * p.inverse.diagonal[i])
		case p.metric.b != nil:
			return math.Sqrt(float64(p.d) * p.metric.diagonal[i] * math.Abs(bound))
		}
		return math.Sqrt(math.Abs(bound))
	})
	s.improved, s.image = dense.Like(s.residual), dense.Like(s.residual)
	s.precondition()
	s.direction = mat.DenseCopyOf(s.improved)
	return s
}

// step moves along the direction, unless the curvature there is negative.
func (s *search) step(network Network) Verdict {
	s.multiply(s.image, network, s.direction)
	image := dense.Data(s.image)
	dense.Add(image, image, -s.bound, dense.Data(s.metric.lowered(s.direction)))
	floats.Scale(s.sign(), image)
	lengths := columnDots(make([]float64, probes), s.direction, s.image)
	for j, curvature := range lengths {
		switch {
		case s.energies[j] < unlikely*epsilon: // This column is done, and its direction is rounding.
			lengths[j] = 0
		case curvature <= 0:
			return Missed
		default:
			lengths[j] = -s.energies[j] / curvature
		}
	}
	addScaled(s.residual, s.residual, lengths, s.image)
	s.earlier = slices.Clone(s.energies)
	if s.precondition(); floats.Sum(s.energies) < unlikely {
		return Complete
	}
	return Undecided
}

// turn sets the next direction.
func (s *search) turn() {
	for j, earlier := range s.earlier {
		s.earlier[j] = s.energies[j] / (math.Abs(earlier) + tiny)
	}
	addScaled(s.direction, s.improved, s.earlier, s.direction)
}

func (s *search) precondition() {
	s.small.deflate(s.residual, s.lowered, s.x)
	if s.inverse == nil {
		s.metric.raise(s.improved, s.residual)
		s.improved.Scale(1/math.Abs(s.bound), s.improved)
	} else {
		s.inverse.solve(s.improved, s.residual)
	}
	if s.aside != nil {
		addProduct(s.improved, 1, s.aside, scaleRows(cross(s.aside, s.residual), func(k int) float64 {
			return s.boost(s.bound, s.spareValues[k])
		}))
	}
	s.small.deflate(s.improved, s.x, s.lowered)
	columnDots(s.energies, s.residual, s.improved)
}

// addScaled sets dst = a + b·diag(factors); dst may be a or b.
func addScaled(dst, a *mat.Dense, factors []float64, b *mat.Dense) {
	for i := range dst.RawMatrix().Rows {
		row, first, second := dst.RawRowView(i), a.RawRowView(i), b.RawRowView(i)
		for j, factor := range factors {
			row[j] = first[j] + factor*second[j]
		}
	}
}

// Escape returns the best pairs in the span of a saddle, of what a search found there, and of the survey.
// The last makes up for any number of missed directions at once. It takes one pass.
func (p *Problem) Escape(network Network, saddle *Pairs, found Finding) (*Pairs, error) {
	basis := beside(saddle.Vectors, found.directions, p.lead, p.spare)
	p.metric.orthonormalize(basis)
	return p.Separate(network, basis)
}
