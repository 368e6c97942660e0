package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"path/filepath"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/dense"
)

const (
	factorFile  = "V.npy"
	rowsFile    = "rows.csv"
	columnsFile = "columns.csv"
)

var (
	factorFiles = []string{factorFile, rowsFile, columnsFile, termsFile}
	idHeader    = []string{"id", "offset"}
)

// Factors is what lrmc stores beside the point.
type Factors struct {
	RowIDs, ColumnIDs         []string
	RowOffsets, ColumnOffsets []float64
	V                         []float64 // r values for each column in turn
	Terms
}

func (f *Factors) write(w *writer, rank int) {
	w.matrix(factorFile, rank, dense.Data(mat.DenseCopyOf(mat.NewDense(len(f.ColumnIDs), rank, f.V).T())))
	w.add(rowsFile, func(w io.Writer) error { return writeIDs(w, f.RowIDs, f.RowOffsets) })
	w.add(columnsFile, func(w io.Writer) error { return writeIDs(w, f.ColumnIDs, f.ColumnOffsets) })
	f.Terms.write(w)
}

func writeIDs(w io.Writer, ids []string, offsets []float64) error {
	table := csv.NewWriter(w)
	_ = table.Write(idHeader) // Error reports for every Write.
	for k, id := range ids {
		_ = table.Write([]string{datafile.TextCell(id), fmt.Sprint(offsets[k])})
	}
	table.Flush()
	return table.Error()
}

func readFactors(r *reader, summary *Summary, d, rank int) *Factors {
	f := new(Factors)
	if f.RowIDs, f.RowOffsets = r.ids(rowsFile); len(f.RowIDs) != d {
		r.misfit(rowsFile)
	}
	f.ColumnIDs, f.ColumnOffsets = r.ids(columnsFile)
	f.V = r.transposed(factorFile, rank, len(f.ColumnIDs))
	f.Terms.read(r, summary, d, len(f.ColumnIDs), rank)
	return f
}

func (r *reader) ids(name string) (ids []string, offsets []float64) {
	if r.err != nil {
		return nil, nil
	}
	r.err = readTable(filepath.Join(r.dir, name), idHeader, func(cells []string) error {
		offset, err := strconv.ParseFloat(cells[1], 64)
		ids, offsets = append(ids, datafile.CellText(cells[0])), append(offsets, offset)
		return err
	})
	return ids, offsets
}
