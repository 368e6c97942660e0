package pencil

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

const (
	// leastSpare is the fewest spare columns. Otherwise there is one for each wanted column: with half as many,
	// MNIST at r = 50 takes three times the passes.
	leastSpare = 8
	// plainPasses begin every survey. Where the spectrum is too flat for those, cycles of a Chebyshev filter follow.
	plainPasses, cyclePasses, mostCycles = 4, 6, 5
	// enough is the logarithm of how much the last wanted eigenvector should gain on those beyond the survey.
	enough = 4.5
)

// survey is subspace iteration with T, which is B⁻¹C for the largest eigenvalues and about its inverse for the smallest.
type survey struct {
	*Problem
	network      Network
	basis, image *mat.Dense
	values       []float64 // of C, at the last sorting
	bottom       float64   // about the least eigenvalue of T
	passes       int
}

// Survey approximates the wanted eigenvectors and some more, by subspace iteration from a random block. The spare
// columns make that fast whatever the gap after eigenvalue r, and then serve the preconditioner. It returns the
// rough eigenvalues, each of which is no better than the true one, and the passes that it took.
func (p *Problem) Survey(network Network, seed uint64) (values []float64, passes int, err error) {
	s, err := p.beginSurvey(network, seed)
	if err == nil && s.cyclesNeeded() > mostCycles/2 {
		err = s.findBottom(dense.NewStream(seed, "bottom"))
	}
	for done := 0; err == nil && done < mostCycles; done++ {
		if needed := s.cyclesNeeded(); needed <= done || needed > 4*mostCycles { // The latter would be in vain.
			break
		}
		err = s.cycle(chebyshevRoots(s.bottom, s.iterated(len(s.values)-1), cyclePasses-1))
	}
	return s.end(err)
}

// Sketch is a Survey that stops after the plain passes, for a caller who needs only rough sizes.
func (p *Problem) Sketch(network Network, seed uint64) (values []float64, passes int, err error) {
	s, err := p.beginSurvey(network, seed)
	return s.end(err)
}

func (p *Problem) beginSurvey(network Network, seed uint64) (*survey, error) {
	basis := p.metric.random(dense.NewStream(seed, "start"), p.d, min(p.d, p.r+max(leastSpare, p.r)))
	s := &survey{Problem: p, network: network, basis: basis, image: dense.Like(basis)}
	return s, s.cycle(make([]float64, plainPasses-1))
}

// end leaves the findings with the problem, unless the survey has failed.
func (s *survey) end(failure error) (values []float64, passes int, err error) {
	if failure != nil {
		return nil, 0, failure
	}
	s.lead, s.spare, s.spareValues = columns(s.basis, 0, s.r), columns(s.basis, s.r, len(s.values)), s.values[s.r:]
	return s.values, s.passes, nil
}

// iterated is T's eigenvalue j.
func (s *survey) iterated(j int) float64 {
	if s.inverse == nil {
		return s.values[j]
	}
	return 1 / s.values[j]
}

// iterate sets dst = Tx.
func (s *survey) iterate(dst, x *mat.Dense) {
	s.passes++
	switch {
	case s.inverse != nil:
		s.inverse.solve(dst, s.metric.lowered(x))
	case s.metric.b != nil:
		s.metric.raise(dst, s.product(s.network, x))
	default:
		s.multiply(dst, s.network, x)
	}
}

// cycle multiplies the basis by T − shift for each shift, and then rotates it into rough eigenvectors.
func (s *survey) cycle(shifts []float64) error {
	for _, shift := range shifts {
		s.iterate(s.image, s.basis)
		dense.Add(dense.Data(s.basis), dense.Data(s.image), -shift, dense.Data(s.basis))
		s.metric.orthonormalize(s.basis)
	}
	s.passes++
	s.multiply(s.image, s.network, s.basis)
	z, err := s.decompose(s.network, width(s.basis), func() *mat.Dense { return cross(s.basis, s.image) })
	if err != nil {
		return err
	}
	if s.values = z.values; s.inverse != nil {
		mul(s.image, s.basis, z.vectors)
	} else { // The image is a step further on, at no cost.
		s.metric.raise(s.image, mul(s.basis, s.image, z.vectors))
		s.metric.orthonormalize(s.image)
	}
	s.basis, s.image = s.image, s.basis
	return nil
}

// cyclesNeeded estimates how many cycles of the filter would be enough, counting those that have been made.
func (s *survey) cyclesNeeded() int {
	n := len(s.values)
	wanted, beyond := s.iterated(s.r-1), s.iterated(n-1)
	noise := s.pairNoise(&Pairs{s.values, s.basis})[s.r-1]
	needed := 0.0
	if n < s.d && s.values[s.r-1] > nullBand*noise && beyond > s.bottom && wanted-beyond > 1e-10*wanted {
		gain := math.Log(math.Cosh((cyclePasses - 1) * math.Acosh(2*(wanted-s.bottom)/(beyond-s.bottom)-1)))
		needed = min(math.Ceil(max(enough-plainPasses*math.Log(wanted/beyond), 0)/gain), 1e6)
	}
	return agree(s.network, int(needed))
}

// findBottom estimates the least eigenvalue of T from a short Krylov sequence. In a spectrum that is flat
// throughout, the filter then need not waste its degree on the empty stretch below.
func (s *survey) findBottom(stream *dense.Stream) error {
	var basis, images *mat.Dense
	next := s.metric.random(stream, s.d, 1)
	for k := range cyclePasses {
		basis = beside(basis, next)
		s.metric.orthonormalize(basis)
		s.iterate(next, columns(basis, k, k+1))
		images = beside(images, next)
	}
	z, err := s.decompose(s.network, cyclePasses, func() *mat.Dense { return cross(s.metric.lowered(basis), images) })
	if err == nil {
		least, most := slices.Min(z.values), slices.Max(z.values)
		s.bottom = max(least-(most-least)/8, 0)
	}
	return err
}

// chebyshevRoots returns those of the polynomial that is least between two ends, for its growth beyond them.
func chebyshevRoots(low, high float64, degree int) []float64 {
	roots := make([]float64, degree)
	for k := range roots {
		roots[k] = low + (high-low)*(1-math.Cos(math.Pi*(float64(k)+0.5)/float64(degree)))/2
	}
	return roots
}

// Start returns the rough solution of the last survey, or nil if there was none.
func (p *Problem) Start() *mat.Dense {
	if p.lead == nil {
		return nil
	}
	return mat.DenseCopyOf(p.lead)
}
