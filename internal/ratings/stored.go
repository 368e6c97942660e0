package ratings

import "dprg-mpi/internal/results"

// Stored returns the model in the result folder of a completion.
func Stored(r *results.Result) *Model {
	f := r.Factors
	return &Model{
		Baseline: Baseline(*r.Summary.Baseline), RowOffsets: f.RowOffsets, ColumnOffsets: f.ColumnOffsets, X: r.X, V: f.V,
	}
}
