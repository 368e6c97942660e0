package pencil

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
)

// SurveyPasses is the passes over the data that a survey takes.
const SurveyPasses = 4

// leastSpare is the fewest spare columns. Otherwise there is one for each wanted column: with half as many,
// MNIST at r = 50 takes three times the passes.
const leastSpare = 8

// Survey approximates the wanted eigenvectors and some more, by subspace iteration from a random block. The spare
// columns make that fast whatever the gap after eigenvalue r, and then serve the preconditioner. It returns the
// rough eigenvalues, each of which is no better than the true one.
func (p *Problem) Survey(network Network, seed uint64) (values []float64, err error) {
	columnCount := min(p.d, p.r+max(leastSpare, p.r))
	basis := p.metric.random(dense.NewStream(seed, "start"), p.d, columnCount)
	image := dense.Like(basis)
	for range SurveyPasses - 1 {
		if p.inverse == nil {
			p.multiply(image, network, basis)
			p.metric.raise(basis, image)
		} else {
			p.inverse.solve(basis, p.metric.lowered(basis))
		}
		p.metric.orthonormalize(basis)
	}
	p.multiply(image, network, basis)
	z, err := p.decompose(network, columnCount, func() *mat.Dense { return cross(basis, image) })
	if err != nil {
		return nil, err
	}
	if p.inverse == nil { // The image is a step further on, at no cost.
		p.metric.raise(image, mul(basis, image, z.vectors))
		p.metric.orthonormalize(image)
	} else {
		mul(image, basis, z.vectors)
	}
	p.lead, p.spare, p.spareValues = columns(image, 0, p.r), columns(image, p.r, columnCount), z.values[p.r:]
	return z.values, nil
}

// Start returns the rough solution of the last survey, or nil if there was none.
func (p *Problem) Start() *mat.Dense {
	if p.lead == nil {
		return nil
	}
	return mat.DenseCopyOf(p.lead)
}
