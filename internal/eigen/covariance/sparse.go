package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/kernel"
)

// sparseBatch is A − 1·meanᵀ for a few sparse rows A, too few to repay packing them.
type sparseBatch struct {
	kernel.Sparse
	mean          []float64 // nil for none
	scores, small []float64
}

func (a *sparseBatch) choose(all *kernel.Rows, rows []int) {
	a.Start, a.Index, a.Value = append(a.Start[:0], 0), a.Index[:0], a.Value[:0]
	for _, row := range rows {
		a.Index, a.Value = all.Row(a.Index, a.Value, row)
		a.Start = append(a.Start, len(a.Index))
	}
}

func (a *sparseBatch) Apply(dst, x []float64, r int) {
	a.scores, a.small = resized(a.scores, (len(a.Start)-1)*r), resized(a.small, 2*r)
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

// shiftLevelColumns takes the first row from the columns that stay within half of it, and returns what it
// took. Those differences are exact in the values' own type. No other column, and none with an unlisted 0, can
// have a mean far above its spread.
func shiftLevelColumns(a kernel.Sparse, d int) []float64 {
	shift := make([]float64, d)
	if len(a.Start) < 2 {
		return shift
	}
	for e := range a.Start[1] {
		shift[a.Index[e]] = a.Value[e]
	}
	level := slices.Clone(a.Index[:a.Start[1]])
	for k := 1; k+1 < len(a.Start) && len(level) > 0; k++ {
		e, end := a.Start[k], a.Start[k+1]
		level = slices.DeleteFunc(level, func(column int32) bool {
			for e < end && a.Index[e] < column {
				e++
			}
			if e < end && a.Index[e] == column && math.IsNaN(shift[column]) { // It has had only gaps.
				shift[column] = a.Value[e]
			}
			if e == end || a.Index[e] != column || math.Abs(a.Value[e]-shift[column]) > math.Abs(shift[column])/2 {
				shift[column] = 0
			}
			return shift[column] == 0
		})
	}
	for _, column := range level {
		if math.IsNaN(shift[column]) {
			shift[column] = 0
		}
	}
	if len(level) > 0 {
		for e, column := range a.Index {
			a.Value[e] -= shift[column]
		}
	}
	return shift
}
