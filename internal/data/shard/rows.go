package shard

import (
	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
)

// Kind tells which method of a Sink receives the rows.
type Kind int

// The kinds of rows.
const (
	Floats Kind = iota
	Bytes
	Sparse
)

// Shape is what a Sink is about to receive.
type Shape struct {
	Rows, TotalRows, Cols int     // Rows is this agent's, and may be 0
	Kind                  Kind    // the same on every agent
	Scale                 float64 // for Bytes, a value is its byte times Scale
	Private               bool    // whether every agent has a file of its own
	Single, Genotypes     bool    // whether all values are float32; whether all are 0, 1, 2 or NaN

	// ByFeatures tells that the sink gets the transpose: Rows and TotalRows count features, and Cols samples.
	// The features are divided as by dense.Share, and agent 0 has the Labels of all samples.
	ByFeatures bool
	// Grid, if not nil, is where the features lie: the k-th in its cell Cells[k], or in cell k if Cells is nil.
	Grid  *table.Grid
	Cells []int

	// These are set if Source.Label asks. Positions, ascending and from 0, are where this agent's rows
	// stand among those of its file. Labels is nil if the file has none; LabelName may be "".
	Positions []int
	Labels    []string
	LabelName string
}

// Sink takes an agent's rows in file order. Blocks are whole rows, row-major,
// of about a megabyte; the sink may overwrite a block but not keep it. Calls
// come one at a time, but not always on the goroutine that called Rows.
type Sink interface {
	AddFloats(block []float64)
	AddBytes(block []uint8)
	// SetSparse gives all rows at once, compressed by row, sorted, with duplicates summed. The sink keeps them.
	SetSparse(start []int, index []int32, value []float64)
}

// selection is the part of its file that an agent reads.
type selection struct {
	columns []int // of the file

	// With Transpose the file's columns are the rows. features gives the file's row for
	// each of their columns, and samples counts the rows of all agents.
	features []int
	samples  int
}

// Rows feeds this agent's rows to the sink that open returns. All values are finite.
func Rows(t comm.Transport, src Source, open func(Shape) (Sink, error)) (Report, error) {
	f, err := inspect(t, src, nil)
	if err != nil {
		return Report{}, err
	}
	report := f.report()
	var chosen selection
	if src.Transpose {
		chosen, err = f.chooseTransposed(&report)
	} else {
		chosen.columns, err = f.chooseColumns(&report)
	}
	if err != nil {
		return Report{}, err
	}
	shape, err := f.shape(chosen, report.Cols)
	if err != nil {
		return Report{}, err
	}
	report.Rows, report.Entries = shape.TotalRows, shape.TotalRows*shape.Cols
	sink, err := open(shape)
	if err != nil {
		return Report{}, err
	}
	t.Sync()
	if err := f.feed(sink, shape, chosen, &report); err != nil {
		return Report{}, err
	}
	report.summarize()
	return report, nil
}

// feed reads the rows into the sink, and reports their checksum and the counts of sparse entries.
func (f *files) feed(sink Sink, shape Shape, chosen selection, report *Report) (err error) {
	var sum checksum
	var sparse compressed
	switch {
	case f.mine.IsSparse():
		sparse, err = f.readSparse(chosen, shape)
	case f.mine.Rows == 0:
		sparse.start = []int{0}
	case f.Transpose:
		err = f.readTransposed(chosen, summed(&sum, sink.AddFloats))
	case shape.Kind == Bytes:
		err = readDense(f, chosen.columns, f.mine.ReadBytes, summed(&sum, sink.AddBytes))
	default:
		err = readDense(f, chosen.columns, f.mine.ReadFloats, summed(&sum, sink.AddFloats))
	}
	if err != nil {
		return err
	}
	stored, duplicates := len(sparse.value), sparse.duplicates
	if shape.Kind == Sparse {
		sparse.addTo(&sum)
		sink.SetSparse(sparse.start, sparse.index, sparse.value)
	} else {
		sparse.expand(shape.Cols, table.BlockRows(shape.Cols, 8), summed(&sum, sink.AddFloats))
	}
	f.Sync()
	if shape.Kind == Sparse {
		report.Entries = collective.Total(f, stored)
	}
	if report.Duplicates = collective.Total(f, duplicates); report.Duplicates > 0 {
		report.noticef("%s: values for one place were summed",
			phrase.Count(report.Duplicates, "duplicate entry", "duplicate entries"))
	}
	report.Checksum = sum.with(shape.Rows)
	return nil
}

func (f *files) shape(chosen selection, cols int) (Shape, error) {
	s := Shape{Rows: f.mine.Rows, Cols: cols, Private: f.private}
	s.Kind, s.Scale = f.kind()
	for _, file := range f.all {
		s.TotalRows += file.Rows
	}
	if f.Transpose {
		s.Rows, s.TotalRows = len(chosen.columns), chosen.samples
	}
	if !f.private {
		_, s.Rows = dense.Share(s.TotalRows, f.Size(), f.Rank())
	}
	if f.Shuffle && !f.private {
		if err := memory.Check("shuffling "+f.Path, 8*float64(s.TotalRows)); err != nil {
			return s, err
		}
	}
	if f.Label {
		return s, f.label(&s, chosen)
	}
	return s, nil
}

// kind finds the one Kind that suits every agent's file, and its scale.
func (f *files) kind() (common Kind, commonScale float64) {
	for k, file := range f.filled() {
		kind, scale := Floats, 0.0
		if file.IsSparse() && !file.Full {
			kind = Sparse
		} else if file.Scale != 0 && !f.Transpose && file.Missing.Numbers == nil {
			kind, scale = Bytes, file.Scale
		}
		if k > 0 && (kind != common || scale != commonScale) {
			return Floats, 0
		}
		common, commonScale = kind, scale
	}
	return common, commonScale
}

// label sets the positions and the labels of this agent's rows.
func (f *files) label(s *Shape, chosen selection) error {
	if err := memory.Check("labelling the rows of "+f.Path, 64*float64(s.Rows)); err != nil {
		return err
	}
	if s.Positions = table.Positions(s.Rows); !f.private {
		s.Positions = f.owned(s.TotalRows)
	}
	if f.Transpose {
		s.Labels = pick(f.mine.NamesOf(chosen.columns), s.Positions, 0)
		return nil
	}
	if col := f.mine.LabelColumn(); col >= 0 {
		s.LabelName = f.mine.Name(col)
	}
	if s.Rows == 0 {
		return nil
	}
	first := s.Positions[0]
	labels, err := f.mine.RowLabels(first, s.Positions[s.Rows-1]+1-first)
	if err == nil {
		s.Labels = pick(labels, s.Positions, first)
	}
	return err
}

// pick returns the items at some positions, where the first item has the position first. It keeps nil.
func pick[T any](items []T, positions []int, first int) []T {
	if items == nil {
		return nil
	}
	picked := make([]T, len(positions))
	for k, position := range positions {
		picked[k] = items[position-first]
	}
	return picked
}
