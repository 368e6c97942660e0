package eigen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
)

// Wide data is solved on its short side. For n samples of d ≫ n features, AAᵀ has the eigenvalues of AᵀA, and an
// eigenvector u gives the component Aᵀu/σ. The agents then divide the features, the problem and the loop see only
// matrices of n rows, and each agent ends with its own rows of x.

// sideKey names the side in a checkpoint's identity. It is absent for the long side, as in all older checkpoints.
const sideKey = "the division of the data"

// suitsShortSide is asked about a shared file, before its values are read.
func (e *instance) suitsShortSide(shape shard.Shape) bool {
	e.shape = shape
	n, d := shape.TotalRows, shape.Cols
	switch {
	case e.options.generalized || e.options.Gram || !e.fewPasses():
		return false
	case e.Asked.InitIsFile() || e.Asked.Truth != "": // Every agent holds such a point whole.
		return false
	case e.Resumed:
		return e.Record.Identity[sideKey] != ""
	}
	return d > wideColumns && d >= 2*n && d >= e.Transport.Size() && e.rank <= n
}

// heavyColumn is how many times another's sum of squares a column's must be for its rounding, some 10⁻¹⁵ of that,
// to come near the default tolerance.
const heavyColumn = 1e6

// fewHeavyColumns reports whether fewer columns than the rank tower over the rest, as a timestamp does. On the long
// side their rounding stays in their own rows of AᵀA, but it is in every entry of AAᵀ.
func (e *instance) fewHeavyColumns() bool {
	count := []float64{float64(floats.Count(
		func(square float64) bool { return heavyColumn*square >= e.stats.Most }, e.stats.Squares))}
	e.Network.Sum(count)
	return int(count[0]) < e.rank
}

// loadings returns this agent's rows of Aᵀu/σ, for eigenvectors u of AAᵀ and the problem's eigenvalues.
func (e *instance) loadings(u, values []float64) ([]float64, error) {
	if err := e.CheckRoom(fmt.Sprintf("an agent's %d rows of x", e.held), float64(e.held)*float64(e.rank)); err != nil {
		return nil, err
	}
	e.Transport.Sync() // Only some agents may lack the memory.
	factors, u := make([]float64, e.rank), slices.Clone(u)
	for j, value := range values {
		if value > 0 {
			factors[j] = 1 / math.Sqrt(value*e.agents())
		}
	}
	for row := range slices.Chunk(u, e.rank) {
		floats.Mul(row, factors)
	}
	x := memory.Make[float64](e.held * e.rank)
	e.features.Loadings(x, u, e.rank)
	return x, nil
}

// shortScores returns Ax, given this agent's r columns of x.
func (e *instance) shortScores(x []float64, r int) []float64 {
	scores := e.features.Scores(x, r)
	e.Network.Total(scores)
	return scores
}

// shortProducts returns the samples' products with v, and estimates of their lengths from those with random vectors.
func (e *instance) shortProducts(v []float64) (products, lengths []float64) {
	const probes = 8
	random := make([]float64, e.held*probes)
	dense.NewStream(e.Asked.Seed+uint64(e.first), "lengths").Normal(random)
	for row := range slices.Chunk(e.shortScores(random, probes), probes) {
		lengths = append(lengths, floats.Norm(row, 2)/math.Sqrt(probes))
	}
	return e.shortScores(v, 1), lengths
}

// sumOverColumns turns sums over the columns that this agent holds into sums over all.
func (e *instance) sumOverColumns(values []float64) []float64 {
	if e.features != nil {
		e.Network.Total(values)
	}
	return values
}

// maxOverColumns is sumOverColumns for maxima.
func (e *instance) maxOverColumns(values []float64) []float64 {
	if e.features != nil {
		e.Transport.Reduce(values, comm.Max)
	}
	return values
}
