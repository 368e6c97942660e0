package eigen

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// components returns the rows of x that this agent holds. It may overwrite the pairs' vectors.
func (e *instance) components(pairs *pencil.Pairs, limits []pencil.Limit) (_ *mat.Dense, err error) {
	x := dense.Data(pairs.Vectors)
	if e.features != nil {
		if x, err = e.loadings(x, pairs.Values); err != nil {
			return nil, err
		}
	}
	if e.features != nil || e.stats.EmptyCount > 0 && !e.options.generalized {
		e.drawNullVectors(x, limits)
		for _, i := range e.stats.Empty {
			clear(x[i*e.rank:][:e.rank])
		}
		if err := e.orthonormalize(x); err != nil {
			return nil, e.blame(err)
		}
	}
	e.orient(x)
	return mat.NewDense(e.held, e.rank, x), nil
}

// drawNullVectors puts random numbers in the columns whose eigenvalue is 0. Any vector that is orthogonal to the
// earlier ones will do for those, but Aᵀu is only rounding, and the solver's may lie in the columns with no value.
func (e *instance) drawNullVectors(x []float64, limits []pencil.Limit) {
	null := slices.IndexFunc(limits, func(l pencil.Limit) bool { return l.Null })
	if null < 0 {
		return
	}
	stream := dense.NewStream(e.Asked.Seed, "null")
	for i := range e.held {
		stream.Jump(e.first + i)
		stream.Normal(x[i*e.rank:][null:e.rank])
	}
}

// orthonormalize is Cholesky QR, repeated until it finds nothing to mend. Like Gram-Schmidt, it changes a column only
// by those before it, whose eigenvalues are larger and whose vectors are the more accurate.
func (e *instance) orthonormalize(x []float64) error {
	const mostRounds, nearIdentity, piece = 4, 1e-13, 1024
	r := e.rank
	gram, product := make([]float64, r*r), make([]float64, piece*r)
	for range mostRounds {
		kernel.Cross(gram, x, x, r, r)
		e.sumOverColumns(gram)
		apart := 0.0
		for k, entry := range gram {
			if k%(r+1) == 0 {
				entry--
			}
			apart = max(apart, math.Abs(entry))
		}
		if apart <= nearIdentity {
			break
		}
		var cholesky mat.Cholesky
		var inverse mat.TriDense
		if !cholesky.Factorize(mat.NewSymDense(r, gram)) || inverse.InverseTri(cholesky.RawU()) != nil {
			return errors.New("rounding leaves the components linearly dependent: lower --rank")
		}
		dense.Mul(x, 1, x, dense.Data(mat.DenseCopyOf(&inverse)), product, r)
	}
	return nil
}

// orient makes the largest entry of each column positive. Of entries equal but for the
// solver's error it takes the first, so that the sign does not depend on the seed.
func (e *instance) orient(x []float64) {
	r := e.rank
	largest := make([]float64, r)
	for row := range slices.Chunk(x, r) {
		for j, entry := range row {
			if size := math.Abs(entry); size > largest[j] {
				largest[j] = size
			}
		}
	}
	floats.Scale(1-1e-7, e.maxOverColumns(largest))

	// leads has, for each column and sign, the number of rows from the first such entry to the end.
	leads := make([]float64, 2*r)
	for i := e.held - 1; i >= 0; i-- {
		for j, entry := range x[i*r:][:r] {
			if math.Abs(entry) >= largest[j] {
				leads[2*j+int(math.Float64bits(entry)>>63)] = float64(e.shape.Cols - e.first - i)
			}
		}
	}
	e.maxOverColumns(leads)
	signs := make([]float64, r)
	for j := range signs {
		signs[j] = math.Copysign(1, leads[2*j]-leads[2*j+1])
	}
	for row := range slices.Chunk(x, r) {
		for j, sign := range signs {
			row[j] = sign*row[j] + 0 // The sum turns −0 into 0.
		}
	}
}
