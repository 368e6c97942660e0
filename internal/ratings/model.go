// Package ratings turns matrix completion into a predictor: offsets, a ridge
// chosen on held-out entries, and the rule for ids that training never saw.
package ratings

import "gonum.org/v1/gonum/mat"

// Baseline is the part of a Model that belongs to no row or column.
type Baseline struct {
	// Mean is that of the training values. It is the global offset, and without
	// Biases the prediction for an unseen id.
	Mean float64 `json:"mean"`
	// Biases says that offsets are added, and predictions clipped to [Low, High].
	Biases bool    `json:"biases"`
	Low    float64 `json:"low"`
	High   float64 `json:"high"`
}

// Model predicts the entries of some columns.
type Model struct {
	Baseline
	RowOffsets, ColumnOffsets []float64
	X                         *mat.Dense
	V                         []float64 // r values for each column in turn
}

// Predict returns the completed value. A negative row or column is one never seen.
func (m *Model) Predict(row, column int) float64 {
	value := 0.0
	if row >= 0 && column >= 0 {
		factors := m.X.RawRowView(row)
		for k, coefficient := range m.V[column*len(factors):][:len(factors)] {
			value += factors[k] * coefficient
		}
	} else if !m.Biases {
		return m.Mean
	}
	if !m.Biases {
		return value
	}
	if row >= 0 {
		value += m.RowOffsets[row]
	}
	if column >= 0 {
		value += m.ColumnOffsets[column]
	}
	return min(max(m.Mean+value, m.Low), m.High)
}
