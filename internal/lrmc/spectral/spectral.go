// Package spectral finds the start of a completion: the top eigenvectors of an estimate of AAᵀ.
package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

const passes = 5

// Seen returns, for each row, the fraction of all agents' columns that observe it. No row gets 0.
func Seen(columns kernel.Sparse, rows int, network pencil.Network) []float64 {
	counts := make([]float64, rows+1)
	for _, row := range columns.Index {
		counts[row]++
	}
	counts[rows] = float64(len(columns.Start) - 1)
	network.Sum(counts)
	seen := counts[:rows]
	floats.AddConst(1, seen)
	floats.Scale(1/(counts[rows]+1), seen)
	return seen
}

// width is that of the block which is iterated. Spare columns make that fast whatever the gap
// after eigenvalue r, and an even number lets them travel in pairs.
func width(rows, r int) int { return min(rows, (r+max(5, r/2)+1)&^1) }

// Need is the memory that Start takes on an agent that has so many columns.
func Need(rows, columns, r, agents int) memory.Need {
	d, w := float64(rows), float64(width(rows, r))
	return memory.Values(d*(w+float64(r)), w*(float64(columns)+3*d/float64(agents)))
}

// Start returns r orthonormal columns that all agents share, the strongest first, and the passes over the data that
// they took. Every agent gives its own columns, and the result of Seen.
func Start(columns kernel.Sparse, seen []float64, r int, network pencil.Network, seed uint64) (*mat.Dense, int, error) {
	w := width(len(seen), r)
	rows := optim.NewSlice(network, len(seen), optim.WorthSlicing(len(seen)*w))
	e := newEstimate(columns, seen, rows, w)
	e.rough = rows.Divided() && w%2 == 0 && network.Size() <= mostRough
	own, err := pencil.Dominant(network, rows, e.multiply, r, w, passes, seed)
	if err != nil {
		return nil, 0, manifold.ErrNotFinite
	}
	e.balance(dense.Data(own), r)
	pencil.Orthonormalize(rows, own)
	return dense.Over(rows.Gather(rows.Room(r), dense.Data(own), r), r), passes, nil
}

// estimate is AAᵀ with zeros for the missing entries. A row meets itself more
// often than it meets another, so the diagonal loses its excess; and both sides
// are balanced, so that the busiest rows do not become the eigenvectors.
type estimate struct {
	columns         kernel.Sparse
	rows            *optim.Slice
	width           int
	rough           bool      // blocks travel with about six digits
	weights, excess []float64 // of this agent's rows
	block, inner    []float64 // all rows of the block, and its product with this agent's columns
}

func newEstimate(columns kernel.Sparse, seen []float64, rows *optim.Slice, width int) *estimate {
	excess := rows.Room(1)
	for k, row := range columns.Index {
		excess[row] += (1 - seen[row]) * columns.Value[k] * columns.Value[k]
	}
	rows.Reduce(excess, 1)
	e := &estimate{
		columns: columns, rows: rows, width: width, excess: rows.Of(excess, 1),
		block: rows.Room(width), inner: make([]float64, (len(columns.Start)-1)*width),
	}
	mean := floats.Sum(seen) / float64(len(seen))
	for _, fraction := range rows.Of(seen, 1) {
		e.weights = append(e.weights, 1/math.Sqrt(fraction+mean/4))
	}
	return e
}

func (e *estimate) balance(x []float64, width int) {
	dense.ScaleRows(x, width, func(row int) float64 { return e.weights[row] })
}

func (e *estimate) multiply(dst, x *mat.Dense) {
	spread, reduce := (*optim.Slice).Spread, (*optim.Slice).Reduce
	if e.rough {
		spread, reduce = spreadRoughly, reduceRoughly
	}
	own, image := e.rows.Of(e.block, e.width), dense.Data(dst)
	copy(own, dense.Data(x))
	e.balance(own, e.width)
	spread(e.rows, e.block, e.width)
	copy(image, own)
	dense.ScaleRows(image, e.width, func(row int) float64 { return e.excess[row] })

	e.columns.Mul(e.inner, e.block, e.width)
	e.columns.MulT(e.block, e.inner, e.width)
	reduce(e.rows, e.block, e.width)
	dense.Add(image, own, -1, image)
	e.balance(image, e.width)
}
