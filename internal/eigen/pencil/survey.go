package pencil

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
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

// survey is subspace iteration with T: B⁻¹C for the largest eigenvalues, and about its inverse for the smallest.
// Where the basis is large, the agents divide its rows.
type survey struct {
	*Problem     // on this agent's rows
	network      Network
	multiply     func(dst, x *mat.Dense) // sets dst = Cx, in one pass
	zero         float64                 // eigenvalues up to this need no digits of their own
	basis, image *mat.Dense
	values       []float64 // of C, at the last sorting
	bottom       float64   // about the least eigenvalue of T
	passes       int
}

// Survey approximates the wanted eigenvectors and some more, by subspace iteration from a random block. The spare
// columns make that fast whatever the gap after eigenvalue r, and then serve the preconditioner. It returns the
// rough eigenvalues, each of which is no better than the true one, and the passes that it took.
func (p *Problem) Survey(network Network, seed uint64) (values []float64, passes int, err error) {
	s := p.newSurvey(network)
	s.zero = p.scales.zero()
	if err = s.begin(surveyWidth(p.d, p.r), plainPasses, seed); err == nil && s.cyclesNeeded() > mostCycles/2 {
		s.bottom, err = p.findBottom(network, dense.NewStream(seed, "bottom"))
		s.passes += cyclePasses
	}
	for done := 0; err == nil && done < mostCycles; done++ {
		if needed := s.cyclesNeeded(); needed <= done || needed > 4*mostCycles { // The latter would be in vain.
			break
		}
		err = s.cycle(chebyshevRoots(s.bottom, s.iterated(len(s.values)-1), cyclePasses-1))
	}
	return p.keep(s, err)
}

// Sketch is a Survey that stops after the plain passes, for a caller who needs only rough sizes.
func (p *Problem) Sketch(network Network, seed uint64) (values []float64, passes int, err error) {
	s := p.newSurvey(network)
	return p.keep(s, s.begin(surveyWidth(p.d, p.r), plainPasses, seed))
}

// Dominant approximates the eigenvectors of the r largest eigenvalues of a symmetric matrix, by so many passes over
// a block of the given width. The result, and the matrices given to multiply, have this agent's rows.
func Dominant(network Network, rows *optim.Slice, multiply func(dst, x *mat.Dense), r, width, passes int,
	seed uint64) (*mat.Dense, error) {
	s := &survey{Problem: &Problem{d: rows.Rows, r: r}, network: network, multiply: multiply, zero: math.Inf(1)}
	s.metric.rows = rows
	if err := s.begin(width, passes, seed); err != nil {
		return nil, err
	}
	return columns(s.basis, 0, r), nil
}

// Orthonormalize overwrites this agent's rows of y with those of an orthonormal basis of its span.
func Orthonormalize(rows *optim.Slice, y *mat.Dense) { metric{rows: rows}.orthonormalize(y) }

func surveyWidth(d, r int) int { return min(d, r+max(leastSpare, r)) }

// SurveyNeed is the memory of a Survey or a Sketch of a d x r problem: what it leaves with the problem, and what it
// takes besides while it runs.
func SurveyNeed(d, r, agents int) (kept, passing memory.Need) {
	block := float64(d) * float64(surveyWidth(d, r))
	if agents == 1 {
		return memory.Values(block, 0), memory.Values(2*block, 0)
	}
	return memory.Values(block, 0), memory.Values(2*block, 3*block/float64(agents))
}

func (p *Problem) newSurvey(network Network) *survey {
	const tall = 16 // rows for each column, below which the sums of n x n matrices outweigh those of the block
	s, n := &survey{Problem: p, network: network, zero: math.Inf(1)}, surveyWidth(p.d, p.r)
	rows := optim.NewSlice(network, p.d, p.divisible() && p.d >= tall*n && optim.WorthSlicing(p.d*n))
	if !rows.Divided() {
		s.multiply = func(dst, x *mat.Dense) { p.multiply(dst, network, x) }
		return s
	}
	whole, image := rows.Room(n), rows.Room(n)
	s.Problem, s.multiply = p.onRows(rows), func(dst, x *mat.Dense) {
		p.matrix.Apply(image, rows.Gather(whole, dense.Data(x), n), n)
		rows.Reduce(image, n)
		floats.ScaleTo(dense.Data(dst), 1/float64(network.Size()), rows.Of(image, n))
	}
	return s
}

// begin makes plain passes from a random block.
func (s *survey) begin(width, passes int, seed uint64) error {
	s.basis = s.metric.random(dense.NewStream(seed, "start"), s.d, width)
	s.image = dense.Like(s.basis)
	return s.cycle(make([]float64, passes-1))
}

// keep takes over the findings of a survey, unless it has failed.
func (p *Problem) keep(s *survey, failure error) (values []float64, passes int, err error) {
	if failure != nil {
		return nil, 0, failure
	}
	p.lead, p.spare, p.spareValues = s.gather(0, p.r), s.gather(p.r, len(s.values)), s.values[p.r:]
	return s.values, s.passes, nil
}

// gather returns all rows of some columns of the basis, or nil if that is no columns.
func (s *survey) gather(first, end int) *mat.Dense {
	part, rows, n := columns(s.basis, first, end), s.metric.rows, end-first
	if rows == nil || part == nil {
		return part
	}
	return dense.Over(rows.Gather(rows.Room(n), dense.Data(part), n), n)
}

// iterated is T's eigenvalue j.
func (s *survey) iterated(j int) float64 {
	if s.inverse == nil {
		return s.values[j]
	}
	return 1 / s.values[j]
}

// iterate sets dst = Tx, given the product with C.
func (p *Problem) iterate(dst, x *mat.Dense, multiply func(dst, x *mat.Dense)) {
	switch {
	case p.inverse != nil:
		p.inverse.solve(dst, p.metric.lowered(x))
	case p.metric.b != nil:
		image := dense.Like(x)
		multiply(image, x)
		p.metric.raise(dst, image)
	default:
		multiply(dst, x)
	}
}

// cycle multiplies the basis by T − shift for each shift, and then rotates it into rough eigenvectors.
func (s *survey) cycle(shifts []float64) error {
	for _, shift := range shifts {
		s.iterate(s.image, s.basis, s.multiply)
		dense.Add(dense.Data(s.basis), dense.Data(s.image), -shift, dense.Data(s.basis))
		s.metric.orthonormalize(s.basis)
	}
	s.passes += len(shifts) + 1
	s.multiply(s.image, s.basis)
	z, err := s.decompose(s.network, s.metric.cross(s.basis, s.image), s.zero)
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
func (p *Problem) findBottom(network Network, stream *dense.Stream) (float64, error) {
	var basis, images *mat.Dense
	next := p.metric.random(stream, p.d, 1)
	for k := range cyclePasses {
		basis = beside(basis, next)
		p.metric.orthonormalize(basis)
		p.iterate(next, columns(basis, k, k+1), func(dst, x *mat.Dense) { p.multiply(dst, network, x) })
		images = beside(images, next)
	}
	z, err := p.decompose(network, cross(p.metric.lowered(basis), images), math.Inf(1))
	if err != nil {
		return 0, err
	}
	least, most := slices.Min(z.values), slices.Max(z.values)
	return max(least-(most-least)/8, 0), nil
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
