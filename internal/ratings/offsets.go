package ratings

import (
	"math"

	"dprg-mpi/comm"
	"dprg-mpi/internal/results"
	"dprg-mpi/problems"
)

// NewModel returns a model without factors. With biases, it fits the offsets and
// takes them out of a's values. Every agent calls it.
func NewModel(a problems.Columns, biases bool, network *comm.Network) *Model {
	totals, extremes := []float64{0, float64(len(a.Value))}, []float64{-math.MaxFloat64, -math.MaxFloat64}
	for _, value := range a.Value {
		totals[0] += value
		extremes[0], extremes[1] = max(extremes[0], -value), max(extremes[1], value)
	}
	network.Sum(totals)
	network.Max(extremes)
	m := &Model{
		Baseline:   results.Baseline{Mean: totals[0] / totals[1], Biases: biases, Low: -extremes[0], High: extremes[1]},
		RowOffsets: make([]float64, a.Rows), ColumnOffsets: make([]float64, len(a.Start)-1),
	}
	if biases {
		m.fitOffsets(a, totals[1], network)
	}
	return m
}

// fitOffsets alternates between rows and columns, leaving the residuals in a.
func (m *Model) fitOffsets(a problems.Columns, entries float64, network *comm.Network) {
	const sweeps = 12
	rows, columns := newEffect(m.RowOffsets), newEffect(m.ColumnOffsets)
	each(a, func(k, row, column int) {
		a.Value[k] -= m.Mean
		rows.counts[row]++
		columns.counts[column]++
	})
	network.Sum(rows.counts)

	for range sweeps {
		each(a, func(k, row, _ int) { rows.change[row] += a.Value[k] })
		network.Sum(rows.change)
		rowSpread := rows.update()
		each(a, func(k, row, column int) {
			a.Value[k] -= rows.change[row]
			columns.change[column] += a.Value[k]
		})
		columnSpread, misfit := columns.update(), 0.0
		each(a, func(k, _, column int) {
			a.Value[k] -= columns.change[column]
			misfit += a.Value[k] * a.Value[k]
		})
		totals := append(columnSpread, misfit)
		network.Sum(totals)
		noise := totals[len(totals)-1] / entries
		rows.reweigh(rowSpread, noise)
		columns.reweigh(totals, noise)
	}
}

// effect is the offsets of the rows, or of the columns. Each is a mean shrunk
// towards zero by prior imaginary entries, so that one rating does not make a masterpiece.
type effect struct {
	offsets, counts, change []float64
	prior                   float64
}

func newEffect(offsets []float64) *effect {
	return &effect{offsets, make([]float64, len(offsets)), make([]float64, len(offsets)), 5}
}

// update turns the sums of residuals in change into the offsets' changes, and
// makes those. It returns the sums that reweigh needs.
func (e *effect) update() []float64 {
	var squares, doubt float64
	for k, count := range e.counts {
		next := (e.change[k] + count*e.offsets[k]) / (count + e.prior)
		e.change[k], e.offsets[k] = next-e.offsets[k], next
		squares += next * next
		doubt += 1 / (count + e.prior)
	}
	return []float64{float64(len(e.counts)), squares, doubt}
}

// reweigh is the EM step of a random-effects model: prior = noise / variance of the offsets.
func (e *effect) reweigh(spread []float64, noise float64) {
	if noise > 0 {
		e.prior = noise * spread[0] / (spread[1] + noise*spread[2])
	}
	clear(e.change)
}

func each(a problems.Columns, visit func(k, row, column int)) {
	for column := range len(a.Start) - 1 {
		for k := a.Start[column]; k < a.Start[column+1]; k++ {
			visit(k, int(a.Index[k]), column)
		}
	}
}
