package pencil

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// Pairs are approximate eigenpairs of C, with those wanted most coming first.
type Pairs struct {
	Values  []float64
	Vectors *mat.Dense
}

// Separate returns the best pairs in the span of an orthonormal basis, such as a point. It takes one pass, of which
// only the small matrix basisᵀC·basis travels.
func (p *Problem) Separate(network Network, basis *mat.Dense) (*Pairs, error) {
	image := dense.Like(basis)
	p.matrix.Apply(dense.Data(image), dense.Data(basis), width(basis))
	h := cross(basis, image)
	network.Sum(dense.Data(h))
	h.Scale(1/float64(network.Size()), h)
	return p.Rotate(network, basis, h)
}

// Rotate is Separate for a caller who knows that matrix, for C as the objective has it.
func (p *Problem) Rotate(network Network, basis, h *mat.Dense) (*Pairs, error) {
	z, err := p.decompose(network, h, p.scales.zero())
	if err != nil {
		return nil, err
	}
	return p.Restore(&Pairs{z.values[:p.r], times(basis, columns(z.vectors, 0, p.r))}), nil
}

// Restore turns the eigenpairs of the objective into those of C, by putting back the locked ones.
func (p *Problem) Restore(pairs *Pairs) *Pairs {
	l := p.locked
	if l == nil {
		return pairs
	}
	// A trace of a locked vector in another would outweigh all else in that one's scores.
	vectors := beside(l.vectors, columns(pairs.Vectors, l.count(), p.r))
	p.metric.gramSchmidt(vectors)
	return &Pairs{slices.Concat(l.values, pairs.Values[l.count():]), vectors}
}
