package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/durable"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/ratings"
)

// The files of a result folder.
const (
	summaryFile = "summary.json"
	traceFile   = "trace.csv"
	pointFile   = "x.npy"
	meanFile    = "mean.npy"
	scaleFile   = "scale.npy"
	factorFile  = "V.npy"
	rowsFile    = "rows.csv"
	columnsFile = "columns.csv"
)

var (
	allFiles = []string{summaryFile, traceFile, pointFile, meanFile, scaleFile, factorFile, rowsFile, columnsFile}
	idHeader = []string{"id", "offset"}
)

// Result is the contents of a result folder.
type Result struct {
	Summary *Summary
	Trace   []Row
	X       *mat.Dense

	Mean, Scale []float64 // of the columns, if they were centred or standardized

	Completion        *ratings.Model // for lrmc
	RowIDs, ColumnIDs []string
}

// Write stores r in dir, in place of any earlier result. The summary comes last,
// so that it vouches for the rest.
func (r *Result) Write(dir string) error {
	var files []durable.File
	add := func(name string, write func(io.Writer) error) {
		files = append(files, durable.File{Path: filepath.Join(dir, name), Write: write})
	}
	addMatrix := func(name string, rows int, data []float64) {
		if data != nil {
			add(name, func(w io.Writer) error { return datafile.WriteNPY(w, rows, len(data)/rows, data) })
		}
	}
	d, rank := r.X.Dims()
	addMatrix(pointFile, d, dense.Data(r.X))
	addMatrix(meanFile, 1, r.Mean)
	addMatrix(scaleFile, 1, r.Scale)
	if m := r.Completion; m != nil {
		addMatrix(factorFile, rank, dense.Data(mat.DenseCopyOf(mat.NewDense(len(r.ColumnIDs), rank, m.V).T())))
		add(rowsFile, func(w io.Writer) error { return writeIDs(w, r.RowIDs, m.RowOffsets) })
		add(columnsFile, func(w io.Writer) error { return writeIDs(w, r.ColumnIDs, m.ColumnOffsets) })
	}
	add(traceFile, func(w io.Writer) error { return writeTrace(w, r.Trace) })
	add(summaryFile, r.Summary.Write)
	if err := durable.Write(files...); err != nil {
		return err
	}
	for _, name := range present(dir) {
		path := filepath.Join(dir, name)
		if !slices.ContainsFunc(files, func(f durable.File) bool { return f.Path == path }) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	return nil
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

// ReadModel reads all of a result folder but its trace.
func ReadModel(dir string) (*Result, error) {
	summary, err := ReadSummary(dir)
	if err != nil {
		return nil, err
	}
	r := &Result{Summary: summary}
	if r.X, _, err = datafile.ReadMatrix(filepath.Join(dir, pointFile)); err != nil {
		return nil, err
	}
	d, rank := r.X.Dims()
	misfit := func(name string) error {
		return fault.Input("%s does not fit the files beside it: use the folder as the solve wrote it", filepath.Join(dir, name))
	}
	readMatrix := func(name string, rows, cols int) []float64 {
		var m *mat.Dense
		if err == nil {
			m, _, err = datafile.ReadMatrix(filepath.Join(dir, name))
		}
		if err != nil {
			return nil
		}
		if height, width := m.Dims(); height != rows || width != cols {
			err = misfit(name)
		}
		return dense.Data(mat.DenseCopyOf(m.T()))
	}
	if summary.Settings["center"] == true {
		r.Mean = readMatrix(meanFile, 1, d)
	}
	if summary.Settings["standardize"] == true {
		r.Scale = readMatrix(scaleFile, 1, d)
	}
	if summary.Baseline != nil {
		m := &ratings.Model{Baseline: *summary.Baseline, X: r.X}
		r.Completion = m
		if r.RowIDs, m.RowOffsets, err = readIDs(filepath.Join(dir, rowsFile)); err != nil {
			return nil, err
		} else if len(r.RowIDs) != d {
			return nil, misfit(rowsFile)
		}
		r.ColumnIDs, m.ColumnOffsets, err = readIDs(filepath.Join(dir, columnsFile))
		m.V = readMatrix(factorFile, rank, len(r.ColumnIDs))
	}
	return r, err
}

func readIDs(path string) (ids []string, offsets []float64, err error) {
	err = readTable(path, idHeader, func(cells []string) error {
		offset, err := strconv.ParseFloat(cells[1], 64)
		ids, offsets = append(ids, datafile.CellText(cells[0])), append(offsets, offset)
		return err
	})
	return ids, offsets, err
}
