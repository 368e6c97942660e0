package ratings

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/problems"
)

// NewModel returns a model without factors or offsets. Every agent calls it.
func NewModel(a problems.Columns, network *comm.Network) *Model {
	totals, extremes := make([]float64, a.Rows+1), []float64{-math.MaxFloat64, -math.MaxFloat64}
	for k, value := range a.Value {
		totals[a.Index[k]]++
		totals[a.Rows] += value
		extremes[0], extremes[1] = max(extremes[0], -value), max(extremes[1], value)
	}
	network.Sum(totals)
	network.Max(extremes)
	m := &Model{
		Baseline: results.Baseline{Mean: totals[a.Rows] / floats.Sum(totals[:a.Rows]), Low: -extremes[0],
			High: extremes[1]},
		RowOffsets: make([]float64, a.Rows), ColumnOffsets: make([]float64, len(a.Start)-1), RowCounts: totals[:a.Rows],
	}
	for row, count := range m.RowCounts {
		if count == 0 {
			m.Rows.Empty = append(m.Rows.Empty, row)
		}
	}
	for column := range m.ColumnOffsets {
		if a.Start[column] == a.Start[column+1] {
			m.Columns.Empty = append(m.Columns.Empty, column)
		}
	}
	return m
}

// Restore puts the offsets of the rows and the columns back into a's values.
func (m *Model) Restore(a problems.Columns) {
	each(a, func(k, row, column int) { a.Value[k] += m.RowOffsets[row] + m.ColumnOffsets[column] })
}

// FitOffsets gives the model Biases. It alternates between rows and columns, and leaves the residuals in a.
// Every agent calls it.
func (m *Model) FitOffsets(a problems.Columns, network *comm.Network) {
	const sweeps = 12
	m.Biases = true
	rows, columns, entries := newEffect(m.RowOffsets), newEffect(m.ColumnOffsets), floats.Sum(m.RowCounts)
	copy(rows.counts, m.RowCounts)
	for column := range columns.counts {
		columns.counts[column] = float64(a.Start[column+1] - a.Start[column])
	}
	if !m.standardized() {
		floats.AddConst(-m.Mean, a.Value)
	}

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
