package ratings

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/problems"
)

// Training is one agent's entries as they were fitted. All agents call its methods, which make collective calls.
type Training struct {
	*Model
	Entries problems.Columns
	// Net says that the offsets have been taken out of the values.
	Net     bool
	Scales  []float64 // the roots of the entries' weights, or nil
	Network *comm.Network
}

// Residuals returns the fit less the value at each entry, in the units of the fit.
func (t *Training) Residuals() []float64 {
	a, x, r := t.Entries, dense.Data(t.X), t.X.RawMatrix().Cols
	residuals := make([]float64, len(a.Value))
	for j, offset := range t.ColumnOffsets {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			i := int(a.Index[k])
			if residuals[k] = floats.Dot(x[i*r:][:r], t.V[j*r:][:r]) - a.Value[k]; !t.Net {
				residuals[k] += t.RowOffsets[i] + offset
			}
		}
	}
	return residuals
}

// value is entry k with its offsets and its units put back.
func (t *Training) value(k, row, column int) float64 {
	value := t.Entries.Value[k]
	if t.Net {
		value += t.RowOffsets[row] + t.ColumnOffsets[column]
	}
	switch {
	case t.Rows.Scale != nil:
		return t.Rows.Centre[row] + t.Rows.Scale[row]*value
	case t.Columns.Scale != nil:
		return t.Columns.Centre[column] + t.Columns.Scale[column]*value
	case t.Biases:
		return t.Mean + value
	}
	return value
}

// EachValue visits this agent's values, as they were before any offsets or units were taken out.
func (t *Training) EachValue(visit func(value float64)) {
	each(t.Entries, func(k, row, column int) { visit(t.value(k, row, column)) })
}

// unit is the size of a value of 1 in the fit, before it was standardized.
func (m *Model) unit(row, column int) float64 {
	switch {
	case m.Rows.Scale != nil:
		return m.Rows.Scale[row]
	case m.Columns.Scale != nil:
		return m.Columns.Scale[column]
	}
	return 1
}

// inUnits carries an error at entry k from the units of the fit to the file's.
func (t *Training) inUnits(miss float64, k, row, column int) float64 {
	miss *= t.unit(row, column)
	if t.Log1p == nil {
		return miss
	}
	value := t.value(k, row, column)
	return t.unlog(min(value+miss, t.High)) - math.Expm1(value)
}

// RMSE returns the root mean square of some errors at the entries, which are in the units of the fit, both in those
// units and in the file's.
func (t *Training) RMSE(errors []float64) (fitted, inUnits float64) {
	sums := make([]float64, 2)
	each(t.Entries, func(k, row, column int) {
		miss, scaled := errors[k], t.inUnits(errors[k], k, row, column)
		sums[0], sums[1] = sums[0]+miss*miss, sums[1]+scaled*scaled
	})
	t.Network.Total(sums)
	entries := floats.Sum(t.RowCounts)
	return math.Sqrt(sums[0] / entries), math.Sqrt(sums[1] / entries)
}
