// Package ratings turns matrix completion into a predictor: offsets, the units of
// each column, the rule for ids that training never saw, and folding in new ones.
package ratings

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/store/results"
)

// Model predicts the entries of some columns.
type Model struct {
	// Mean is the global offset, and without Biases the prediction for an unseen id.
	// With Biases, predictions are clipped to [Low, High].
	results.Baseline
	results.Terms
	RowOffsets, ColumnOffsets []float64
	X                         *mat.Dense
	V                         []float64 // r values for each column in turn
	RowCounts                 []float64 // of all agents' entries; nil in a stored model
}

// Line is what a model knows of one row or one column. Its zero value is an unseen id.
type Line struct {
	Factors       []float64
	Offset        float64
	centre, scale float64 // on the side that is standardized
}

// Seen reports whether anything is known of the line.
func (l Line) Seen() bool { return l.Factors != nil }

// Row returns row i, which is unseen if i is negative or the row had no entry.
func (m *Model) Row(i int) Line {
	_, r := m.X.Dims()
	return line(&m.Rows, m.X.RawMatrix().Data, m.RowOffsets, r, i)
}

// Column is Row for a column.
func (m *Model) Column(j int) Line {
	_, r := m.X.Dims()
	return line(&m.Columns, m.V, m.ColumnOffsets, r, j)
}

func line(side *results.Side, factors, offsets []float64, r, k int) Line {
	if _, empty := slices.BinarySearch(side.Empty, k); empty || k < 0 {
		return Line{}
	}
	l := Line{Factors: factors[k*r:][:r], Offset: offsets[k]}
	if side.Scale != nil {
		l.centre, l.scale = side.Centre[k], side.Scale[k]
	}
	return l
}

// Predict returns the completed value, in the file's units. A negative row or column is one never seen.
func (m *Model) Predict(row, column int) float64 { return m.Between(m.Row(row), m.Column(column)) }

// Between is Predict for lines, which may have been folded in.
func (m *Model) Between(row, column Line) float64 {
	product := 0.0
	if row.Seen() {
		for k, coefficient := range column.Factors {
			product += row.Factors[k] * coefficient
		}
	}
	return m.Clip(m.Unclipped(row, column, product))
}

// Unclipped is the prediction before Clip, given the dot product of the lines' factors, or 0 if
// either is unseen. It tells apart the predictions that Clip makes equal.
func (m *Model) Unclipped(row, column Line, product float64) float64 {
	value := product + row.Offset + column.Offset
	switch {
	case m.Rows.Scale != nil && row.Seen():
		return row.centre + row.scale*value
	case m.Columns.Scale != nil && column.Seen():
		return column.centre + column.scale*value
	case m.standardized():
		return m.Mean
	case m.Biases:
		return m.Mean + value
	case row.Seen() && column.Seen():
		return value
	}
	return m.Mean
}

// Clip keeps a prediction within the range seen, if the model has Biases.
func (m *Model) Clip(value float64) float64 {
	if m.Biases {
		return min(max(value, m.Low), m.High)
	}
	return value
}

func (m *Model) standardized() bool { return m.Rows.Scale != nil || m.Columns.Scale != nil }

// Misfit is the sum of the squared errors in predicting entries.
func (m *Model) Misfit(entries []shard.Entry) (sum float64) {
	for _, e := range entries {
		miss := m.Predict(int(e.Row), int(e.Col)) - e.Value
		sum += miss * miss
	}
	return sum
}
