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
func (m *Model) FitOffsets(a problems.Columns, sweeps int, network *comm.Network) {
	m.Biases = true
	rows, columns, entries := newEffect(m.RowOffsets), newEffect(m.ColumnOffsets), floats.Sum(m.RowCounts)
	copy(rows.counts, m.RowCounts)
	for column := range columns.counts {
		columns.counts[column] = float64(a.Start[column+1] - a.Start[column])
	}
	if !m.standardized() {
		floats.AddConst(-m.Mean, a.Value)
	}

	rowSums, moves := make([]float64, a.Rows), make([]float64, a.Rows)
	each(a, func(k, row, _ int) { rowSums[row] += a.Value[k] })
	for range sweeps {
		network.Sum(rowSums)
		rowSpread, columnSpread, misfit := make([]float64, spreadLength), make([]float64, spreadLength), 0.0
		for row := range moves {
			moves[row] = rows.update(row, rowSums[row], rowSpread)
		}
		clear(rowSums)
		for column := range columns.counts { // One visit of a column does all that the sweep needs of it.
			index, values := a.Index[a.Start[column]:a.Start[column+1]], a.Value[a.Start[column]:a.Start[column+1]]
			sum := 0.0
			for k, row := range index {
				values[k] -= moves[row]
				sum += values[k]
			}
			move := columns.update(column, sum, columnSpread)
			for k, row := range index {
				values[k] -= move
				misfit += values[k] * values[k]
				rowSums[row] += values[k]
			}
		}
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
	offsets, counts []float64
	prior           float64
}

func newEffect(offsets []float64) *effect {
	return &effect{offsets, make([]float64, len(offsets)), 5}
}

// spreadLength is the number of sums that reweigh needs: of the lines, their squared offsets, and their variances.
const spreadLength = 3

// update refits offset k, given the sum of its line's residuals, and returns how far it moved. It adds to spread.
func (e *effect) update(k int, residuals float64, spread []float64) (move float64) {
	count := e.counts[k]
	next := (residuals + count*e.offsets[k]) / (count + e.prior)
	move, e.offsets[k] = next-e.offsets[k], next
	spread[0], spread[1], spread[2] = spread[0]+1, spread[1]+next*next, spread[2]+1/(count+e.prior)
	return move
}

// reweigh is the EM step of a random-effects model: prior = noise / variance of the offsets.
func (e *effect) reweigh(spread []float64, noise float64) {
	if noise > 0 {
		e.prior = noise * spread[0] / (spread[1] + noise*spread[2])
	}
}

func each(a problems.Columns, visit func(k, row, column int)) {
	for column := range len(a.Start) - 1 {
		for k := a.Start[column]; k < a.Start[column+1]; k++ {
			visit(k, int(a.Index[k]), column)
		}
	}
}
