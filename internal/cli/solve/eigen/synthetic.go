package eigen

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/problems"
)

// generate makes this agent's rows of the paper's instance, and returns the eigenvectors of their AᵀA.
func (e *instance) generate(s problems.SyntheticRows) (vectors *mat.Dense, err error) {
	if err := e.CheckRoom(fmt.Sprint("generating data of --dim ", s.Dim),
		6*float64(s.Dim)*float64(s.Rank(e.Transport.Size()))); err != nil {
		return nil, err
	}
	if _, err := e.open(shard.Shape{Rows: s.Samples, TotalRows: s.Samples * e.Transport.Size(), Cols: s.Dim}); err != nil {
		return nil, err
	}
	e.Transport.Sync()
	return s.Generate(e.Network, e.store.AddFloats)
}

// truth is the solution for synthetic data whose AᵀA has the given eigenvectors,
// or nil if there is no single one.
func (e *instance) truth(vectors, b *mat.Dense) *mat.Dense {
	d, r := e.manifold.Dims()
	if _, rank := vectors.Dims(); rank < r || !e.options.descending() && rank < d {
		return nil
	} else if b == nil {
		return mat.DenseCopyOf(vectors.Slice(0, d, 0, r))
	}
	// With B = UᵀU and AᵀA = FFᵀ, the problem is the ordinary one for (U⁻ᵀF)(U⁻ᵀF)ᵀ.
	var cholesky mat.Cholesky
	var u mat.TriDense
	var f, reduced, x mat.Dense
	if !cholesky.Factorize(mat.NewSymDense(d, dense.Data(b))) {
		return nil
	}
	cholesky.UTo(&u)
	f.Apply(func(_, k int, v float64) float64 { return v * math.Pow(e.options.Decay, float64(k+1)) }, vectors)
	if u.SolveTo(&f, true, &f) != nil {
		return nil
	}
	reduced.Mul(&f, f.T())
	eigen, first := dense.NewEigen(d), 0
	if e.options.Largest {
		first = d - r
	}
	if !eigen.Factor(dense.Data(&reduced)) ||
		u.SolveTo(&x, false, mat.NewDense(d, d, eigen.Vectors).Slice(0, d, first, first+r)) != nil {
		return nil
	}
	return &x
}
