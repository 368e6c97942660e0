package shard

import (
	"cmp"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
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
	Grid  *grid.Grid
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

// Rows feeds this agent's rows to the sink that open returns. No value is infinite, nor NaN unless it may be missing.
func Rows(t comm.Transport, src Source, open func(Shape) (Sink, error)) (Report, error) {
	f, err := inspect(t, src, nil)
	if err != nil {
		return Report{}, err
	}
	report, choose := f.report(), f.chooseColumns
	if src.Transpose {
		choose = f.chooseTransposed
	}
	chosen, err := choose(&report)
	if err != nil {
		return Report{}, err
	}
	shape, err := f.shape(&chosen)
	if err != nil {
		return Report{}, err
	}
	report.Rows, report.Cols, report.Entries = chosen.samples, chosen.features, chosen.samples*chosen.features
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
	var n *normalizer
	if f.Normalize != 0 {
		n = &normalizer{total: f.Normalize}
	}
	add := summed(&sum, sink.AddFloats)
	switch {
	case f.mine.Rows == 0:
		sparse.start = []int{0}
	case f.mine.IsSparse():
		sparse, err = f.readSparse(n, chosen, shape)
	case shape.Kind == Bytes:
		err = readDense(f, chosen.columns, f.mine.ReadBytes, summed(&sum, sink.AddBytes))
	case n != nil:
		err = f.readNormalized(n, chosen, shape, add)
	default:
		err = f.readFloats(chosen, add)
	}
	if err == nil && n != nil {
		err = f.checkSums(n, shape, report)
	}
	if err != nil {
		return err
	}
	stored, duplicates := len(sparse.value), sparse.duplicates
	if shape.Kind == Sparse {
		sparse.addTo(&sum)
		sink.SetSparse(sparse.start, sparse.index, sparse.value)
	} else {
		sparse.expand(shape.Cols, table.BlockRows(shape.Cols, 8), add)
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

// shape settles whether the agents divide the samples or the features.
func (f *files) shape(chosen *selection) (Shape, error) {
	s := f.commonKind()
	s.TotalRows, s.Cols, s.Private = chosen.samples, chosen.features, f.private
	s.Grid, s.Cells = chosen.grid, chosen.cells
	switch {
	case !f.private:
		_, s.Rows = f.share(s.TotalRows)
	case f.Transpose:
		s.Rows = len(chosen.columns)
	default:
		s.Rows = f.mine.Rows
	}
	if !f.private && chosen.rows == nil && f.ByFeatures != nil && f.ByFeatures(s) {
		s.ByFeatures, s.TotalRows, s.Cols, f.Shuffle = true, s.Cols, s.TotalRows, false
		if _, s.Rows = f.share(s.TotalRows); s.Kind == Bytes {
			s.Kind, s.Scale = Floats, 0
		}
	}
	chosen.byColumns = f.Transpose != s.ByFeatures
	if f.Shuffle && !f.private {
		if err := memory.Check("shuffling "+f.Path, 8*float64(s.TotalRows)); err != nil {
			return s, err
		}
	}
	if f.Label {
		return s, f.label(&s, *chosen)
	}
	return s, nil
}

// commonKind finds what holds for the values of every agent's table: Kind, Scale, Single and Genotypes.
func (f *files) commonKind() Shape {
	t, raw := f.mine, f.Normalize == 0
	f.MayBeMissing = f.MayBeMissing || t.Genotypes
	s := Shape{Rows: t.Rows, Single: t.Single && raw, Genotypes: t.Genotypes && raw}
	if t.IsSparse() && !t.Full {
		s.Kind = Sparse
	} else if t.Scale != 0 && raw && !f.Transpose && t.Missing.Numbers == nil {
		s.Kind, s.Scale = Bytes, t.Scale
	}
	if !f.private {
		return s
	}
	return collective.Fold(f, s, func(a, b Shape) Shape {
		switch {
		case a.Rows == 0:
			return b
		case b.Rows == 0:
			return a
		case a.Kind != b.Kind || a.Scale != b.Scale:
			a.Kind, a.Scale = Floats, 0
		}
		a.Single, a.Genotypes = a.Single && b.Single, a.Genotypes && b.Genotypes
		return a
	})
}

// label sets the positions and the labels of this agent's samples, or on agent 0 of all if it divides the features.
func (f *files) label(s *Shape, chosen selection) error {
	count := s.Rows
	if s.ByFeatures {
		count = chosen.samples * max(1-f.Rank(), 0)
	}
	if err := memory.Check("labelling the rows of "+f.Path, 64*float64(count)); err != nil {
		return err
	}
	if s.Positions = table.Positions(count); !f.private && !s.ByFeatures {
		s.Positions = f.owned(s.TotalRows)
	}
	if f.Transpose {
		s.Labels = f.mine.NamesOf(table.Pick(chosen.columns, s.Positions))
		return nil
	}
	if s.LabelName = f.mine.LabelName; f.mine.LabelColumn() >= 0 {
		s.LabelName = cmp.Or(s.LabelName, f.mine.Name(f.mine.LabelColumn()))
	}
	if count == 0 {
		return nil
	}
	first := s.Positions[0]
	labels, err := f.mine.RowLabels(first, s.Positions[count-1]+1-first)
	for k := 0; k < count && labels != nil && err == nil; k++ {
		s.Labels = append(s.Labels, labels[s.Positions[k]-first])
	}
	return err
}
