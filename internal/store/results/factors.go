package results

import (
	"bytes"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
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
	// Among, unless nil, joins agents that each hold some of the columns, in turn. No agent ever holds all of V.
	Among comm.Transport

	RowIDs, ColumnIDs         []string
	RowOffsets, ColumnOffsets []float64
	V                         []float64 // r values for each column in turn
	// Padding is the number of directions that the files have beyond those of the point, V and the Terms. Their V is 0.
	Padding int
	Terms
}

// window is how many values or ids agent 0 holds at a time.
var window = 1 << 15

func (f *Factors) write(w *writer, rank int) {
	f.writeColumns(w, rank)
	w.add(rowsFile, func(w io.Writer) error {
		return writeIDs(w, collective.NewSequence(nil, len(f.RowIDs)), f.RowIDs, f.RowOffsets)
	})
	terms := f.Terms
	terms.Rows, terms.Columns = terms.Rows.padded(rank, rank+f.Padding), terms.Columns.padded(rank, rank+f.Padding)
	terms.write(w)
}

// writePoint pads x a row at a time, since all of it could be far larger than what the run has held.
func (f *Factors) writePoint(w *writer, x *mat.Dense) {
	rows, rank := x.Dims()
	head := x
	if f.Padding > 0 {
		head = paddedHead(x, rank+f.Padding)
	}
	w.add(pointFile, func(w io.Writer) error {
		row, err := make([]float64, rank+f.Padding), npy.WriteHeader(w, rows, rank+f.Padding)
		for i := 0; i < rows && err == nil; i++ {
			values := x.RawRowView(i)
			if clear(row); i < rank+f.Padding {
				values = head.RawRowView(i)
			}
			copy(row, values)
			err = npy.WriteFloats(w, row)
		}
		return err
	})
}

// paddedHead returns the first n rows of an orthonormal x, with further columns up to n. With zeros in all other
// rows, those columns keep x orthonormal.
func paddedHead(x *mat.Dense, n int) *mat.Dense {
	head, _ := dense.QR(x.Slice(0, n, 0, x.RawMatrix().Cols), n)
	head.Copy(x)
	return head
}

// writeColumns adds the files that all agents take part in.
func (f *Factors) writeColumns(w *writer, rank int) {
	columns := collective.NewSequence(f.Among, len(f.ColumnIDs))
	w.add(factorFile, func(w io.Writer) error {
		var row []byte
		err := npy.WriteHeader(w, rank+f.Padding, columns.Total)
		for k := 0; k < rank && err == nil; k++ {
			err = columns.Copy(w, window, func(from, to int) []byte {
				row = append(row[:0], make([]byte, 8*(to-from))...)
				for column := from; column < to; column++ {
					binary.LittleEndian.PutUint64(row[8*(column-from):], math.Float64bits(f.V[column*rank+k]))
				}
				return row
			})
		}
		zeros := make([]byte, 1<<16)
		for left := 8 * f.Padding * columns.Total; left > 0 && err == nil; left -= len(zeros) {
			_, err = w.Write(zeros[:min(left, len(zeros))])
		}
		return err
	})
	w.add(columnsFile, func(w io.Writer) error { return writeIDs(w, columns, f.ColumnIDs, f.ColumnOffsets) })
}

func writeIDs(w io.Writer, all collective.Sequence, ids []string, offsets []float64) error {
	if _, err := fmt.Fprintln(w, strings.Join(idHeader, ",")); err != nil {
		return err
	}
	return all.Copy(w, window, func(from, to int) []byte {
		var text bytes.Buffer
		table := csv.NewWriter(&text)
		for k := from; k < to; k++ {
			_ = table.Write([]string{phrase.Cell(ids[k]), strconv.FormatFloat(offsets[k], 'g', -1, 64)}) // to memory
		}
		table.Flush()
		return text.Bytes()
	})
}

func readFactors(r *reader, summary *Summary, d, rank int) *Factors {
	f := new(Factors)
	if f.RowIDs, f.RowOffsets = r.ids(rowsFile); len(f.RowIDs) != d {
		r.misfit(rowsFile)
	}
	f.ColumnIDs, f.ColumnOffsets = r.ids(columnsFile)
	f.V = r.transposed(factorFile, rank, len(f.ColumnIDs))
	f.read(r, summary, d, len(f.ColumnIDs), rank)
	return f
}

func (r *reader) ids(name string) (ids []string, offsets []float64) {
	if r.err != nil {
		return nil, nil
	}
	r.err = readTable(filepath.Join(r.dir, name), idHeader, func(cells []string) error {
		offset, err := strconv.ParseFloat(cells[1], 64)
		ids, offsets = append(ids, phrase.FromCell(cells[0])), append(offsets, offset)
		return err
	})
	return ids, offsets
}
