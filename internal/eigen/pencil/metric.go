package pencil

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

// metric is B, which may be the identity.
type metric struct {
	b                         manifold.Metric // nil for the identity
	diagonal, inverseDiagonal []float64       // of B and of B⁻¹; nil for the identity
	// noise is how many times the rounding of a number that of a product with B is.
	noise float64
	// rows, unless nil, says that vectors are this agent's rows. B is then the identity.
	rows *optim.Slice
}

func newMetric(m manifold.Manifold) metric {
	b, generalized := m.(manifold.Metric)
	if !generalized {
		return metric{noise: 1}
	}
	made := metric{b: b}
	if known, ok := b.(interface{ Diagonals() (b, inverse []float64) }); ok {
		made.diagonal, made.inverseDiagonal = known.Diagonals()
	} else {
		d, _ := m.Dims()
		made.diagonal, made.inverseDiagonal = dense.LowerHalf(d, b.Lower).Diagonal(), dense.LowerHalf(d, b.Raise).Diagonal()
	}
	for i, entry := range made.diagonal {
		made.noise = max(made.noise, math.Sqrt(entry*made.inverseDiagonal[i]))
	}
	return made
}

// at returns the entries i of the diagonals of B and B⁻¹.
func (m metric) at(i int) (b, inverse float64) {
	if m.b == nil {
		return 1, 1
	}
	return m.diagonal[i], m.inverseDiagonal[i]
}

// sum turns sums over the rows of some vectors into sums over all rows, and returns them.
func (m metric) sum(partial []float64) []float64 {
	if m.rows != nil {
		m.rows.Sum(partial)
	}
	return partial
}

// cross returns aᵀb, over all rows.
func (m metric) cross(a, b *mat.Dense) *mat.Dense { return (&scratch{rows: m.rows}).cross(a, b) }

// lowered returns Bx, which for the identity is x itself.
func (m metric) lowered(x *mat.Dense) *mat.Dense { return m.loweredInto(new(scratch), x) }

func (m metric) loweredInto(room *scratch, x *mat.Dense) *mat.Dense {
	if m.b == nil {
		return x
	}
	dst := room.shaped(x.Dims())
	m.b.Lower(dst, x)
	return dst
}

// raise sets dst = B⁻¹v.
func (m metric) raise(dst, v *mat.Dense) {
	if m.b == nil {
		dst.Copy(v)
	} else {
		m.b.Raise(dst, v)
	}
}

// random returns directions that favour no coordinate, whatever its units.
func (m metric) random(stream *dense.Stream, d, count int) *mat.Dense {
	if m.rows != nil {
		x := dense.New(m.rows.Count, count)
		for i := range m.rows.Count {
			stream.Jump(m.rows.First + i)
			stream.Normal(x.RawRowView(i))
		}
		return x
	}
	x := stream.Gaussian(d, count)
	if m.b == nil {
		return x
	}
	return scaleRows(x, func(i int) float64 { return 1 / math.Sqrt(m.diagonal[i]) })
}
