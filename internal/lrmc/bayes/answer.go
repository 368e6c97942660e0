package bayes

import (
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// answer is the estimate to report if the run ends now. A later attempt must do clearly better than an earlier.
func (m *Method) answer() *estimate {
	d, concluded := m.data, m.best.figures[noise] > 0
	if concluded && m.control[phase] < polishing &&
		(m.control[phase] != learning || m.current.risk(d) > 0.99*m.best.risk(d)) {
		return m.best
	}
	return m.current
}

// Measure fills the sample from what the last pass left. Where the noise hides the
// rest of the way, the run is done, and the sample says that none is left.
func (m *Method) Measure(s *spmd.Sample) (filled, done bool) {
	f, agents := m.answer().figures, float64(m.data.network.Size())
	*s = spmd.Sample{Objective: f[objective] / agents, GradientNorm: f[steepness] / agents, Stationarity: f[stationarity]}
	if every := m.config.ShowEvery; every > 0 && int(m.control[updates])%every == 0 {
		s.Point = m.Point()
	}
	if done = m.control[phase] == finished; done && !m.config.Strict {
		s.Stationarity = min(s.Stationarity, m.config.Tolerance)
	}
	return true, done
}

// Point is an orthonormal basis of the factors, the strongest first.
func (m *Method) Point() *mat.Dense {
	basis, _ := m.orthonormal()
	return basis
}

// orthonormal returns the QR decomposition of the factors.
func (m *Method) orthonormal() (basis, upper *mat.Dense) {
	d := m.data
	rows := len(d.rowCounts)
	basis, upper = mat.NewDense(rows, d.r, nil), mat.NewDense(d.r, d.r, nil)
	basis.Copy(mat.NewDense(rows, d.width, m.answer().x))
	tau, work := make([]float64, d.r), make([]float64, 64*d.r)
	lapack64.Geqrf(basis.RawMatrix(), tau, work, len(work))
	for k := range d.r {
		copy(upper.RawRowView(k)[k:], basis.RawRowView(k)[k:])
	}
	lapack64.Orgqr(basis.RawMatrix(), tau, work, len(work))
	return basis, upper
}

// Fit is the result of a run, on one agent.
type Fit struct {
	X                         *mat.Dense // orthonormal
	V                         []float64  // r values for each column in turn
	RowOffsets, ColumnOffsets []float64
	RowRidge, ColumnRidge     results.Ridge

	Rank  int
	Exact bool // no noise is left to speak of; directions past Rank then have V = 0
	// Ridge is the one ridge on V that would shrink the fit as much in all, or 0 if it is Exact.
	Ridge float64
	// Concentration is the share of the misfit in its few large residuals, or 0 for graded data.
	Concentration float64
	Stationarity  float64
}

// Fit makes one more pass, without messages. No step may follow.
func (m *Method) Fit() *Fit {
	d, e := m.data, m.answer()
	f := &Fit{
		Exact: e.fitsWithin(d, exactWithin), Concentration: e.figures[concentration],
		Stationarity: e.figures[stationarity],
		RowOffsets:   make([]float64, len(d.rowCounts)), ColumnOffsets: make([]float64, len(d.columnCounts)),
	}
	f.Rank, _ = e.weakest(d, foundShare)
	if f.Exact {
		f.Rank, _ = e.weakest(d, certainShare)
	}
	d.solver.SolveEach(d.gradient, d.v, d.gram, nil, e.x, e.columnRidge)

	var upper *mat.Dense
	f.X, upper = m.orthonormal()
	turn := make([]float64, d.coefficients*d.r)
	for k := range d.r {
		if !f.Exact || e.share[k] > certainShare {
			mat.Col(turn[k*d.r:][:d.r], k, upper)
		}
	}
	f.V = make([]float64, len(d.columnCounts)*d.r)
	kernel.MulAdd(f.V, nil, 1, d.v, turn, d.coefficients, d.r)
	f.setRidges(d, e, upper)
	if d.hasOffsets() {
		f.setOffsets(d, e)
	}
	return f
}

// setRidges carries the ridges over to the orthonormal basis, whose columns are all but multiples of those of x.
func (f *Fit) setRidges(d *data, e *estimate, upper *mat.Dense) {
	var total float64
	for k := range d.r {
		length := dense.Norm(mat.Col(nil, k, upper))
		square := max(length*length, 1e-100)
		f.RowRidge.Constant = append(f.RowRidge.Constant, e.rowRidge[k]*square)
		f.RowRidge.PerEntry = append(f.RowRidge.PerEntry, e.rowRidge[d.width+k]*square)
		f.ColumnRidge.Constant = append(f.ColumnRidge.Constant, e.columnRidge[k]/square)
		f.ColumnRidge.PerEntry = append(f.ColumnRidge.PerEntry, e.columnRidge[d.coefficients+k]/square)
		if weight := e.strength[k] * e.strength[k]; !f.Exact {
			f.Ridge += weight * (f.ColumnRidge.Constant[k] + d.entries/d.cols.lines*f.ColumnRidge.PerEntry[k])
			total += weight
		}
	}
	f.Ridge /= max(total, 1e-300)
}

func (f *Fit) setOffsets(d *data, e *estimate) {
	for i, count := range d.rowCounts {
		f.RowOffsets[i] = min(count, 1) * e.x[(i+1)*d.width-1]
	}
	for j := range f.ColumnOffsets {
		f.ColumnOffsets[j] = d.v[j*d.coefficients+d.r]
	}
	f.RowRidge.Offset, f.ColumnRidge.Offset = e.rowRidge[d.r+1], e.columnRidge[d.r]
	f.RowRidge.UsualOffset = e.figures[typicalOffset]
}
