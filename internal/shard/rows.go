package shard

import (
	"hash/crc32"

	"dprg-mpi/comm"
	"dprg-mpi/internal/collective"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/memory"
	"dprg-mpi/internal/phrase"
	"dprg-mpi/internal/raw"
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

// Rows feeds this agent's rows to the sink that open returns. All values are finite.
func Rows(t comm.Transport, src Source, open func(Shape) (Sink, error)) (Report, error) {
	f, err := inspect(t, src, nil)
	if err != nil {
		return Report{}, err
	}
	report := f.report()
	columns, err := f.chooseColumns(&report)
	if err != nil {
		return Report{}, err
	}
	shape := f.shape(report.Cols)
	if src.Shuffle {
		if err := memory.Check("shuffling "+src.Path, 4*float64(shape.TotalRows)); err != nil {
			return Report{}, err
		}
	}
	report.Rows, report.Entries = shape.TotalRows, shape.TotalRows*shape.Cols
	sink, err := open(shape)
	if err != nil {
		return Report{}, err
	}
	t.Sync()

	var sum checksum
	var sparse compressed
	switch {
	case f.mine.IsSparse():
		sparse, err = f.readSparse(columns, shape.Rows)
	case f.mine.Rows == 0:
		sparse.start = []int{0}
	case shape.Kind == Bytes:
		err = readDense(f, columns, f.mine.ReadBytes, summed(&sum, sink.AddBytes))
	default:
		err = readDense(f, columns, f.mine.ReadFloats, summed(&sum, sink.AddFloats))
	}
	if err != nil {
		return Report{}, err
	}
	if shape.Kind == Sparse {
		sparse.addTo(&sum)
		sink.SetSparse(sparse.start, sparse.index, sparse.value)
	} else {
		sparse.expand(shape.Cols, f.mine.BlockRows(8), summed(&sum, sink.AddFloats))
	}
	t.Sync()
	if shape.Kind == Sparse {
		report.Entries = collective.Total(t, len(sparse.value))
	}
	if report.Duplicates = collective.Total(t, sparse.duplicates); report.Duplicates > 0 {
		report.noticef("%s: values for one place were summed", phrase.Count(report.Duplicates, "duplicate entry", "duplicate entries"))
	}
	report.Checksum = sum.with(shape.Rows)
	report.summarize()
	return report, nil
}

// shape finds the one Kind that suits every agent's file.
func (f *files) shape(cols int) Shape {
	s := Shape{Rows: f.mine.Rows, Cols: cols}
	for k, file := range f.filled() {
		s.TotalRows += file.Rows
		kind, scale := Floats, 0.0
		if file.Scale != 0 {
			kind, scale = Bytes, file.Scale
		} else if file.IsSparse() && !file.Full {
			kind = Sparse
		}
		if k > 0 && (kind != s.Kind || scale != s.Scale) {
			kind, scale = Floats, 0
		}
		s.Kind, s.Scale = kind, scale
	}
	if !f.private {
		_, s.Rows = dense.Share(s.TotalRows, f.Size(), f.Rank())
	}
	return s
}

// checksum is a CRC-32C, which processors compute in hardware.
type checksum uint32

func (c *checksum) add(data []byte) {
	*c = checksum(crc32.Update(uint32(*c), crc32.MakeTable(crc32.Castagnoli), data))
}

// with fills the upper half with a count.
func (c *checksum) with(count int) uint64 { return uint64(count)<<32 | uint64(*c) }

// summed adds each block to sum before add can overwrite it.
func summed[T any](sum *checksum, add func([]T)) func([]T) {
	return func(block []T) {
		sum.add(raw.Bytes(block))
		add(block)
	}
}
