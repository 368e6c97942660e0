package eigen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/raw"
)

// rayleigh is xᵀAᵀAx, over all rows.
func (e *instance) rayleigh(x *mat.Dense) []float64 {
	e.problem.Evaluate(dense.Like(x), x)
	total := slices.Clone(e.problem.Curvature())
	e.Network.Total(total)
	return total
}

// Finish rotates x into eigenvectors. The eigenvalues are those vectors' own
// quotients: the r x r solve gives a small one only to the rounding of the largest.
func (e *instance) Finish() error {
	x, s, r := e.Result.X, e.Result.Summary, e.Asked.Rank
	vectors, eigen := mat.DenseCopyOf(x), dense.NewEigen(r)
	if eigen.Factor(e.rayleigh(x)) {
		// Another kind of processor could choose other signs, or another basis for a repeated eigenvalue.
		copy(raw.Bytes(eigen.Vectors), e.Transport.Broadcast(raw.Bytes(eigen.Vectors)))
		vectors.Mul(x, mat.NewDense(r, r, eigen.Vectors))
	}
	quotients, order := e.rayleigh(vectors), make([]int, r)
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(quotients[i*r+i], quotients[j*r+j]) })
	if e.options.descending() {
		slices.Reverse(order)
	}
	for k, from := range order {
		x.SetCol(k, oriented(mat.Col(nil, from, vectors)))
		s.Eigenvalues = append(s.Eigenvalues, max(quotients[from*r+from], 0))
	}
	e.Result.Mean, e.Result.Scale = e.stats.Mean, e.stats.Scale
	if !e.options.generalized {
		e.explain()
	}
	largest := []float64{floats.Max(s.Eigenvalues)}
	if !e.options.descending() {
		largest[0] = e.problem.Lipschitz()
		e.Network.Total(largest)
	}
	if floats.Min(s.Eigenvalues) <= 1e-9*largest[0] {
		e.Note("rounding limits each eigenvalue to about ±%.1g, so the least ones and their vectors may be inexact or arbitrary: "+
			"the data has too low a rank, or needs --center or --standardize", 1e-14*largest[0])
	}
	return nil
}

// oriented makes the largest entry of v positive. Of entries equal but for the
// solver's error it takes the first, so that the sign does not depend on the seed.
func oriented(v []float64) []float64 {
	largest := floats.Norm(v, math.Inf(1))
	if k := slices.IndexFunc(v, func(entry float64) bool { return math.Abs(entry) >= (1-1e-7)*largest }); k >= 0 && v[k] < 0 {
		floats.Scale(-1, v)
	}
	return v
}

func (e *instance) explain() {
	s := e.Result.Summary
	for _, value := range s.Eigenvalues {
		s.ExplainedVariance = append(s.ExplainedVariance, value/float64(max(e.shape.TotalRows-1, 1)))
		s.ExplainedVarianceRatio = append(s.ExplainedVarianceRatio, value/max(e.stats.Energy, 1e-300))
	}
	if !e.options.centred() {
		e.Note("the data was not centred, so variance is measured about 0; add --center for the usual PCA")
	}
	if e.stats.Constant > 0 {
		e.Note("constant columns, centred but not scaled: %d", e.stats.Constant)
	}
}
