package datafile

import (
	"math"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// ReadMask reads an array of booleans, or of 0 and 1, such as cells.h5ad:var/highly_variable or a land mask.
// A missing value is false. names has one for each value if the file has them, as AnnData does, and is otherwise nil.
func ReadMask(path string) (mask []bool, names []string, err error) {
	t, err := Inspect(path, table.Options{})
	if err != nil {
		return nil, nil, err
	}
	if t.IsSparse() || t.Rows == 0 {
		return nil, nil, t.Errorf("read as %s, is no mask; give an array with true or false for each column", t.Format)
	}
	if err := memory.Check("the mask "+path, 2*float64(t.Rows)*float64(t.Cols)); err != nil {
		return nil, nil, err
	}
	all := table.Range{Count: t.Rows, Columns: table.Positions(t.Cols), MayBeMissing: true}
	err = t.EachRow(all, func(_ int, values []float64) error {
		for _, value := range values {
			if mask = append(mask, value == 1); value != 0 && value != 1 && !math.IsNaN(value) {
				return t.Errorf("read as %s, is no mask, since value %d is %v; give an array with true or false "+
					"for each column", t.Format, len(mask), value)
			}
		}
		return nil
	})
	// The labels of a NetCDF variable are coordinates, which no column has for its name.
	if err == nil && t.Cols == 1 && t.LabelName == "" {
		names, err = t.RowLabels(0, t.Rows)
	}
	return mask, names, err
}
