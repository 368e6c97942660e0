package ratings

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/problems"
)

// Training is one agent's entries as they were fitted. All agents call its methods, which make collective calls.
type Training struct {
	*Model
	Entries problems.Columns
	// Net says that the offsets have been taken out of the values.
	Net     bool
	Network *comm.Network
}

// residual is the fit less the value of entry k, in the units of the fit.
func (t *Training) residual(k, row, column int) float64 {
	miss := t.product(row, column) - t.Entries.Value[k]
	if !t.Net {
		miss += t.RowOffsets[row] + t.ColumnOffsets[column]
	}
	return miss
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

func (m *Model) product(row, column int) float64 {
	x := m.X.RawRowView(row)
	return floats.Dot(x, m.V[column*len(x):][:len(x)])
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

// RMSE returns the root mean square of some errors at the entries, which are in the units of the fit, both in those
// units and in the file's. Nil stands for the residuals.
func (t *Training) RMSE(errors []float64) (fitted, inUnits float64) {
	sums := make([]float64, 2)
	each(t.Entries, func(k, row, column int) {
		var miss float64
		if errors != nil {
			miss = errors[k]
		} else {
			miss = t.residual(k, row, column)
		}
		scaled := miss * t.unit(row, column)
		if t.Log1p != nil {
			value := t.value(k, row, column)
			scaled = t.unlog(min(value+scaled, t.High)) - math.Expm1(value)
		}
		sums[0], sums[1] = sums[0]+miss*miss, sums[1]+scaled*scaled
	})
	t.Network.Total(sums)
	entries := floats.Sum(t.RowCounts)
	return math.Sqrt(sums[0] / entries), math.Sqrt(sums[1] / entries)
}
