package entries

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
)

// Fill writes the table with each missing value replaced by what value gives for its
// row id and column id, and returns how many there were. Text is copied byte for byte apart
// from those, and other formats become CSV. With asNPY just the matrix is written, as .npy.
func (t *Table) Fill(w io.Writer, asNPY bool, value func(row, col string) float64) (filled int, err error) {
	if t.IsSparse() || t.Layout.Triplets && len(t.Layout.Columns) < 3 {
		return 0, t.Errorf("lists its entries, and so has no gaps to fill; list the places that you want, and use predict")
	}
	labels, err := t.ownLabels(table.Range{Count: t.Rows})
	if err != nil {
		return 0, err
	}
	f := &filler{Table: t, labels: labels, value: value}
	f.Range = table.Range{Count: t.Rows, Columns: t.Layout.Columns, MayBeMissing: true}
	if t.Layout.Triplets {
		f.IDs, f.Columns = t.Layout.Columns[:2], t.Layout.Columns[2:]
	} else if f.columnIDs = t.columnIDs(); t.Layout.Labels >= 0 {
		f.IDs = []int{t.Layout.Labels}
	}
	switch content, fillable := t.Content.(table.Fillable); {
	case asNPY:
		err = f.writeNPY(w)
	case fillable:
		err = content.Fill(t.Table, w, f.Selection, f.guess)
	default:
		err = f.writeCSV(w)
	}
	return f.filled, err
}

// filler fills the gaps of a selection.
type filler struct {
	*Table
	table.Selection
	labels, columnIDs []string
	value             func(row, col string) float64
	filled            int
}

// isNumbered tells whether the ids of the rows are their positions.
func (f *filler) isNumbered() bool { return !f.Layout.Triplets && f.Layout.Labels < 0 }

// guess returns the k-th value of a record, which lacks it.
func (f *filler) guess(r *table.Record, k int) float64 {
	f.filled++
	switch {
	case f.Layout.Triplets:
		return f.value(f.id(rowSide, r.IDs[0]), f.id(colSide, r.IDs[1]))
	case f.labels != nil:
		return f.value(f.labelID(rowSide, r.Row, []byte(f.labels[r.Row])), f.columnIDs[k])
	case f.Layout.Labels >= 0:
		return f.value(f.labelID(rowSide, r.Row, r.IDs[0]), f.columnIDs[k])
	}
	return f.value(strconv.Itoa(r.Row), f.columnIDs[k])
}

// eachFilled visits the records with their gaps filled, and the rows without any field that have an id.
func (f *filler) eachFilled(visit func(*table.Record) error) error {
	complete := func(r *table.Record) error {
		for k, value := range r.Values {
			if math.IsNaN(value) {
				r.Values[k] = f.guess(r, k)
			}
		}
		return visit(r)
	}
	next := 0
	emptyUpTo := func(row int) (err error) {
		for ; f.isNumbered() && next < row && err == nil; next++ {
			values := slices.Repeat([]float64{math.NaN()}, len(f.columnIDs))
			err = complete(&table.Record{Row: next, IDs: make([][]byte, len(f.IDs)), Values: values})
		}
		next++
		return err
	}
	err := f.ReadRecords(f.Selection, func(r *table.Record) error {
		if err := emptyUpTo(r.Row); err != nil {
			return err
		}
		return complete(r)
	})
	if err != nil {
		return err
	}
	return emptyUpTo(f.Rows + f.Gaps)
}

// writeNPY writes a matrix without its labels, and triplets as three columns.
func (f *filler) writeNPY(w io.Writer) error {
	rows := f.Rows
	if f.isNumbered() {
		rows += f.Gaps
	}
	out := bufio.NewWriter(w)
	if err := npy.WriteHeader(out, rows, len(f.Layout.Columns)); err != nil {
		return err
	}
	err := f.eachFilled(func(r *table.Record) error {
		if !f.Layout.Triplets {
			return npy.WriteFloats(out, r.Values)
		}
		row, rowErr := strconv.ParseFloat(f.ID(r.IDs[0]), 64)
		col, colErr := strconv.ParseFloat(f.ID(r.IDs[1]), 64)
		if rowErr != nil || colErr != nil {
			return f.Errorf("%s has an id that is no number, which .npy cannot hold; write CSV instead", r.Place())
		}
		return npy.WriteFloats(out, []float64{row, col, r.Values[0]})
	})
	return cmp.Or(err, out.Flush())
}

// writeCSV writes the ids and the values of a binary file or of several files. A matrix keeps its other text too.
func (f *filler) writeCSV(w io.Writer) error {
	if _, fielded := f.Content.(table.Fielded); fielded && !f.Layout.Triplets {
		for col := range f.Cols {
			if f.LeftOut[col] != "" && col != f.Layout.Labels && !slices.Contains(f.Columns, col) {
				f.IDs = append(f.IDs, col)
			}
		}
	}
	out := csv.NewWriter(w)
	var cells []string
	if f.labels != nil {
		cells = append(cells, "")
	}
	for _, name := range f.NamesOf(slices.Concat(f.IDs, f.Columns)) {
		cells = append(cells, phrase.Cell(name))
	}
	if f.Names != nil {
		_ = out.Write(cells) // Error reports for every Write
	}
	err := f.eachFilled(func(r *table.Record) error {
		if cells = cells[:0]; f.labels != nil {
			cells = append(cells, phrase.Cell(f.labels[r.Row]))
		}
		for _, id := range r.IDs {
			cells = append(cells, phrase.Cell(string(id)))
		}
		for _, value := range r.Values {
			cells = append(cells, strconv.FormatFloat(value, 'g', -1, 64))
		}
		return out.Write(cells)
	})
	out.Flush()
	return cmp.Or(err, out.Error())
}
