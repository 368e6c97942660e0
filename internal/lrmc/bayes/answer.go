package bayes

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// answer is the estimate to report if the run ends now.
func (m *Method) answer() *estimate {
	if m.best != nil && (m.phase == opening || m.annealing() || !m.improved()) {
		return m.best
	}
	return m.current
}

// Measure fills the sample from what the last pass left. Where the noise hides the
// rest of the way, the run is done, and the sample says that none is left.
func (m *Method) Measure(s *spmd.Sample) (filled, done bool) {
	e, agents := m.answer(), float64(m.data.network.Size())
	*s = spmd.Sample{Objective: e.objective / agents, GradientNorm: e.gradientNorm / agents, Stationarity: e.stationarity}
	if every := m.config.ShowEvery; every > 0 && m.updates%every == 0 {
		s.Point = m.Point()
	}
	if done = m.phase == finished; done && !m.config.Strict {
		s.Stationarity = min(s.Stationarity, m.config.Tolerance)
	}
	return true, done
}

// Point is an orthonormal basis of the factors, the strongest first. All agents call it.
func (m *Method) Point() *mat.Dense {
	d, e := m.data, m.answer()
	width, x := d.widthAt(e.rank()), d.x // The next pass sets it anew.
	if width != d.width {
		x = d.slice.Room(width)
	}
	d.slice.Gather(x, e.x, width)
	columns := e.rank()
	if m.config.ShowEvery > 0 {
		columns = m.config.Rank
	}
	basis, _ := dense.QR(mat.NewDense(d.slice.Rows, width, x).Slice(0, d.slice.Rows, 0, e.rank()), columns)
	return basis
}

// Fit is the result of a run, on one agent. It has the working rank.
type Fit struct {
	X                         *mat.Dense // orthonormal
	V                         []float64  // a value for each column of X, for each column of the data in turn
	RowOffsets, ColumnOffsets []float64
	RowRidge, ColumnRidge     results.Ridge
	Scales                    []float64 // the roots of the weights of this agent's entries; nil unless Robust

	Rank         int
	Exact        bool // no noise is left to speak of; directions past Rank then have V = 0
	Undetermined bool // it is Exact, but some columns' entries meet too few of the directions, and a lower rank did not fit
	// Ridge is the one ridge on V that would shrink the fit as much in all, or 0 if it is Exact.
	Ridge        float64
	Stationarity float64
}

// Fit makes one more pass, and leaves the State as it is. All agents call it.
func (m *Method) Fit() *Fit {
	d, e := m.data, m.answer()
	if e.rank() != d.rank {
		d = new(*d)
		d.setRank(e.rank())
	}
	f := &Fit{
		Rank: e.count(found), Exact: e.fitsWithin(d, exactWithin),
		Stationarity: e.stationarity, Scales: e.scales,
		RowOffsets: make([]float64, d.slice.Rows), ColumnOffsets: make([]float64, d.columnCount()),
	}
	if f.Exact {
		f.Rank, f.Undetermined = e.count(certain), e.visibleRank > 0
	}
	copy(d.own(d.x), e.x)
	d.fitColumns(e, nil)

	var upper *mat.Dense
	f.X, upper = dense.QR(mat.NewDense(d.slice.Rows, d.width, d.x).Slice(0, d.slice.Rows, 0, d.rank), d.rank)
	turn := make([]float64, d.coefficients*d.rank)
	for k, direction := range e.directions {
		if !f.Exact || direction.relevance > certain {
			mat.Col(turn[k*d.rank:][:d.rank], k, upper)
		}
	}
	f.V = make([]float64, d.columnCount()*d.rank)
	kernel.MulAdd(f.V, nil, 1, d.v, turn, d.coefficients, d.rank)
	f.setRidges(d, e, upper)
	if d.offsets {
		f.setOffsets(d, e, m.config.RowCounts)
	}
	return f
}

// setRidges carries the ridges over to the orthonormal basis, whose columns are all but multiples of those of x.
func (f *Fit) setRidges(d *data, e *estimate, upper *mat.Dense) {
	var total float64
	for k, direction := range e.directions {
		length := dense.Norm(mat.Col(nil, k, upper))
		square := max(length*length, 1e-100)
		f.RowRidge.Constant = append(f.RowRidge.Constant, direction.row.constant*square)
		f.RowRidge.PerEntry = append(f.RowRidge.PerEntry, direction.row.perEntry*square)
		f.ColumnRidge.Constant = append(f.ColumnRidge.Constant, direction.column.constant/square)
		f.ColumnRidge.PerEntry = append(f.ColumnRidge.PerEntry, direction.column.perEntry/square)
		if weight := direction.strength * direction.strength; !f.Exact {
			f.Ridge += weight * (f.ColumnRidge.Constant[k] + d.entries/d.cols.lines*f.ColumnRidge.PerEntry[k])
			total += weight
		}
	}
	f.Ridge /= max(total, 1e-300)
}

func (f *Fit) setOffsets(d *data, e *estimate, rowCounts []float64) {
	for i, count := range rowCounts {
		f.RowOffsets[i] = min(count, 1) * d.x[(i+1)*d.width-1]
	}
	for j := range f.ColumnOffsets {
		f.ColumnOffsets[j] = d.v[j*d.coefficients+d.rank]
	}
	f.RowRidge.Offset, f.ColumnRidge.Offset = e.rowOffsetRidge, e.columnOffsetRidge
	f.RowRidge.UsualOffset = e.meanOffset
}
