package ratings

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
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

// rootMeans calls add for each entry with its residual, and returns the roots of the means of what that sums.
func (t Training) rootMeans(sums []float64, add func(row, column int, miss float64)) []float64 {
	_, r := t.X.Dims()
	each(t.Entries, func(k, row, column int) {
		miss := floats.Dot(t.X.RawRowView(row), t.V[column*r:][:r]) - t.Entries.Value[k]
		if !t.Net {
			miss += t.RowOffsets[row] + t.ColumnOffsets[column]
		}
		add(row, column, miss)
	})
	t.Network.Total(sums)
	for k, sum := range sums {
		sums[k] = math.Sqrt(sum / floats.Sum(t.RowCounts))
	}
	return sums
}

// RMSE returns the root mean squared residual, in the units of the fit and in those of the file.
func (t Training) RMSE() (fitted, inUnits float64) {
	sums := make([]float64, 2)
	t.rootMeans(sums, func(row, column int, miss float64) {
		scaled := miss * t.unit(row, column)
		sums[0], sums[1] = sums[0]+miss*miss, sums[1]+scaled*scaled
	})
	return sums[0], sums[1]
}

// LeftOut estimates the RMSE at the entries, had each been left out of training, in the file's
// units. A model without ridges of its own was fitted with the given one, and left this residual.
//
// Leaving an entry out divides its residual by 1 less its leverage, for its column and for its row.
// The leverages are those of factors that are uncorrelated over a line's entries.
func (t Training) LeftOut(ridge, residual float64) float64 {
	const mostLeverage = 0.9
	if t.Rows.Ridge == nil {
		t.Model = new(*t.Model)
		t.assumeRidges(ridge, residual*residual)
	}
	rows, columns := t.leverages(t.Entries, t.Network)
	sum := []float64{0}
	return t.rootMeans(sum, func(row, column int, miss float64) {
		ofRow, ofColumn := min(rows.of(row, columns, column), mostLeverage),
			min(columns.of(column, rows, row), mostLeverage)
		miss *= t.unit(row, column) * (1/(1-ofRow) + 1/(1-ofColumn) - 1)
		sum[0] += miss * miss
	})[0]
}

// unit is the size in the file of a value of 1 in the fit.
func (m *Model) unit(row, column int) float64 {
	switch {
	case m.Rows.Scale != nil:
		return m.Rows.Scale[row]
	case m.Columns.Scale != nil:
		return m.Columns.Scale[column]
	}
	return 1
}

// influence holds, for each line of one side, the squares of its factors followed by a 1 for
// the offset, and the inverse diagonal of its normal equations.
type influence struct {
	width             int
	squares, inverses []float64
}

// of is the leverage, in the fit of line k, of its entry in a line of the other side.
func (f *influence) of(k int, other *influence, line int) float64 {
	return floats.Dot(f.inverses[k*f.width:][:f.width], other.squares[line*f.width:][:f.width])
}

func (m *Model) leverages(a problems.Columns, network *comm.Network) (rows, columns *influence) {
	_, r := m.X.Dims()
	rows, columns = newInfluence(dense.Data(m.X), r), newInfluence(m.V, r)
	// The pattern of ones is made for some columns at a time, and so takes little room.
	var pattern kernel.Sparse
	batch, w, part := max(a.Rows/8, 1024), r+1, make([]float64, len(rows.inverses))
	for first := 0; first < len(a.Start)-1; first += batch {
		end := min(first+batch, len(a.Start)-1)
		pattern.Start, pattern.Index = pattern.Start[:0], a.Index[a.Start[first]:a.Start[end]]
		for _, start := range a.Start[first : end+1] {
			pattern.Start = append(pattern.Start, start-a.Start[first])
		}
		if len(pattern.Value) < len(pattern.Index) {
			pattern.Value = slices.Repeat([]float64{1}, 2*len(pattern.Index))
		}
		pattern.Mul(columns.inverses[first*w:end*w], rows.squares, w)
		pattern.MulT(part, columns.squares[first*w:end*w], w)
		floats.Add(rows.inverses, part)
	}
	network.Total(rows.inverses)
	rows.invert(m.Rows.Ridge)
	columns.invert(m.Columns.Ridge)
	return rows, columns
}

func newInfluence(factors []float64, r int) *influence {
	f := &influence{width: r + 1, inverses: make([]float64, len(factors)/r*(r+1))}
	f.squares = make([]float64, 0, len(f.inverses))
	for k, value := range factors {
		if f.squares = append(f.squares, value*value); k%r == r-1 {
			f.squares = append(f.squares, 1)
		}
	}
	return f
}

// invert adds the ridge to the diagonals, whose last values are the lines' counts.
func (f *influence) invert(ridge *results.Ridge) {
	r := f.width - 1
	for first := 0; first < len(f.inverses); first += f.width {
		line := f.inverses[first:][:f.width]
		for k := range r {
			line[k] = 1 / (line[k] + ridge.Constant[k] + line[r]*ridge.PerEntry[k] + 1e-280)
		}
		if line[r] = 1 / (line[r] + ridge.Offset); ridge.Offset == 0 {
			line[r] = 0
		}
	}
}
