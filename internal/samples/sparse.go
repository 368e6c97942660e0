package samples

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/kernel"
)

// sparseRows is A − 1·meanᵀ with A sparse. The difference is never formed.
type sparseRows struct {
	kernel.Sparse
	mean          []float64 // nil for none
	scores, small []float64
}

func (a *sparseRows) Apply(dst, x []float64, r int) {
	rows := len(a.Start) - 1
	a.scores, a.small = slices.Grow(a.scores[:0], rows*r)[:rows*r], slices.Grow(a.small[:0], 2*r)[:2*r]
	a.Mul(a.scores, x, r)
	if a.mean == nil {
		a.MulT(dst, a.scores, r)
		return
	}
	offset, total := a.small[:r], a.small[r:]
	kernel.Cross(offset, a.mean, x, 1, r)
	clear(total)
	for row := range slices.Chunk(a.scores, r) {
		floats.Sub(row, offset)
		floats.Add(total, row)
	}
	a.MulT(dst, a.scores, r)
	kernel.MulAdd(dst, dst, -1, a.mean, total, 1, r)
}

// shiftFullColumns takes the first row from the columns that have no gap, and
// returns what it took. A column with a zero in it cannot have a mean far above its spread.
func (a *sparseRows) shiftFullColumns(d int) []float64 {
	rows, counts, shift := len(a.Start)-1, make([]int, d), make([]float64, d)
	for _, column := range a.Index {
		counts[column]++
	}
	for k, column := range a.Index {
		if counts[column] == rows {
			if k < a.Start[1] {
				shift[column] = a.Value[k]
			}
			a.Value[k] -= shift[column]
		}
	}
	return shift
}
