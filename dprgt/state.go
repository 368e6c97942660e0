package dprgt

import (
	"math"
	"slices"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
)

// A state of divided rows opens with a label: this mark, which no other state can open with, and then the first
// row and the number of rows.
const dividedMark, labelLength = -math.MaxFloat64, 3

// State is all that the next step depends on. Either mixing can go on from the
// other's. Where the rows are divided it has only this agent's, so writing into
// it changes the other rows of Point only at the next step.
func (a *Accelerated) State() [][]float64 {
	usual := [][]float64{dense.Data(a.x), dense.Data(a.direction), a.local, a.tracked, a.control[:], a.status[:]}
	return slices.Concat([][]float64{a.label()}, a.momentum.State(), usual, a.momentum.DeepState())
}

func (a *Accelerated) label() []float64 {
	if !a.rows.Divided() {
		return nil
	}
	return []float64{dividedMark, float64(a.rows.First), float64(a.rows.Count)}
}

// Optional is the number of parts at the end of State that a snapshot may lack,
// as those in checkpoints of format 1 do.
func (a *Accelerated) Optional() int { return 1 + len(a.momentum.DeepState()) }

// Adopt takes the values of an earlier State, and any that follow them, and returns
// those to write into State. If the rows were divided otherwise then, the run goes
// on from the same point with no momentum. All agents call it, as spmd.Run does.
func (a *Accelerated) Adopt(earlier []float64) []float64 {
	d, r := a.point.Dims()
	first, count, divided := 0, d, len(earlier) >= labelLength && earlier[0] == dividedMark
	if !divided && !a.rows.Divided() {
		return earlier
	}
	// Points so large keep optim.Depth steps, which come before x.
	at, after := optim.Depth, 2*len(a.statistics(a.local))+controls+statuses
	if divided {
		first, count = int(earlier[1]), int(earlier[2])
		at, after = at+labelLength, after+optim.Depth*optim.Depth
	}
	at += 2 * optim.Depth * count * r
	end := at + 4*count*r + after
	if first < 0 || count < 0 || first+count > d || len(earlier) < end-statuses {
		return nil // It is of another problem.
	}
	point := dense.Data(a.point)
	clear(point)
	copy(point[first*r:], earlier[at:][:count*r])

	moved := []float64{1}
	if divided && slices.Equal(earlier[:labelLength], a.label()) {
		moved[0] = 0
	}
	if a.config.Network.Sum(moved); moved[0] == 0 {
		a.spread()
		return earlier
	} else if divided {
		a.config.Network.Sum(point)
	}
	a.Restart()
	parts := a.State()
	if len(earlier) < end {
		return slices.Concat(parts[:len(parts)-a.Optional()]...)
	}
	return slices.Concat(append(parts, earlier[end:])...)
}

// spread fills in the other agents' rows of the point.
func (a *Accelerated) spread() {
	_, r := a.point.Dims()
	a.rows.Spread(dense.Data(a.point), r)
}
