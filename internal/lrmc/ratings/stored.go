package ratings

import (
	"slices"

	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
)

// Stored returns the model in the result folder of a completion.
func Stored(r *results.Result) *Model {
	f := r.Factors
	m := &Model{
		Baseline: *r.Summary.Baseline, Terms: f.Terms,
		RowOffsets: f.RowOffsets, ColumnOffsets: f.ColumnOffsets, X: r.X, V: f.V,
	}
	if !m.Implicit() && (m.Rows.Ridge == nil || m.Columns.Ridge == nil) {
		m.assumeRidges(recorded(r.Summary, m.standardized()))
	}
	return m
}

// recorded returns a run's ridge, and its mean squared residual in the units of the fit.
func recorded(s *results.Summary, standardized bool) (ridge, noise float64) {
	ridge, _ = s.Settings["ridge"].(float64)
	if residual := pick(standardized, s.RelativeResidual, s.TrainRMSE); residual != nil {
		noise = *residual * *residual
	}
	return ridge, noise
}

// assumeRidges serves a model that was fitted with one ridge, on V. The rows' factors and the
// offsets get the ridge that is best for values like those stored: the noise over their mean square.
func (m *Model) assumeRidges(given, noise float64) {
	rows, r := m.X.Dims()
	uniform := func(ridge float64, offsets []float64) *results.Ridge {
		u := &results.Ridge{Constant: slices.Repeat([]float64{ridge}, r), PerEntry: make([]float64, r)}
		if squares := kernel.Dot(offsets, offsets); squares > 0 {
			u.Offset = max(noise*float64(len(offsets))/squares, 1e-9)
		}
		return u
	}
	m.Columns.Ridge = uniform(given, m.ColumnOffsets)
	m.Rows.Ridge = uniform(noise*float64(rows), m.RowOffsets) // x is orthonormal.
}
