// Package ratings turns matrix completion into a predictor: offsets, the units of
// each column, the rule for ids that training never saw, and folding in new ones.
package ratings

import (
	"math"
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
	group         int
	// In a model of clicks, a line of training has their number, and their share of the most that it could be.
	clicks, popularity float64
}

// Seen reports whether anything is known of the line.
func (l Line) Seen() bool { return l.Factors != nil }

// Clicks is the number that the line had in training, in a model of clicks.
func (l Line) Clicks() int { return int(l.clicks) }

// Apart reports whether two lines are of groups that no entry links. Their factors then say nothing of each other.
func (l Line) Apart(other Line) bool { return l.Seen() && other.Seen() && l.group != other.group }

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
	if side.Group != nil {
		l.group = side.Group[k]
	}
	if c := side.Clicks; c != nil {
		l.clicks, l.popularity = c.Counts[k], c.Counts[k]/c.Of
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
	return m.Answer(m.Unclipped(row, column, product))
}

// Unclipped is the prediction before Answer, given the dot product of the lines' factors, or 0 if
// either is unseen. It tells apart the predictions that clipping makes equal.
func (m *Model) Unclipped(row, column Line, product float64) float64 {
	apart := row.Apart(column)
	if apart {
		product = 0
	}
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
	case row.Seen() && column.Seen() && !apart:
		return value
	case m.Implicit():
		return row.popularity + column.popularity
	}
	return m.Mean
}

// Answer keeps a prediction within the range seen, if the model has Biases, and undoes any logarithm.
func (m *Model) Answer(value float64) float64 {
	if m.Biases {
		value = min(max(value, m.Low), m.High)
	}
	if m.Log1p != nil {
		return m.unlog(value)
	}
	return value
}

// unlog gives no negative count, and nothing that overflows when it is squared.
func (m *Model) unlog(value float64) float64 {
	const most = 300
	return math.Expm1(min(max(value+m.Log1p.Lift, min(m.Low, 0)), most))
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
