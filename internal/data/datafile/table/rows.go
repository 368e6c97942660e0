package table

import (
	"math"
	"slices"
	"sort"

	"dprg-mpi/internal/node/memory"
)

// BlockRows is how many rows are read at a time: about a megabyte, at size bytes a value.
func (t *Table) BlockRows(size int) int { return BlockRows(t.Cols, size) }

// BlockRows is Table.BlockRows for any width.
func BlockRows(cols, size int) int {
	// The floor keeps wide rows in blocks that matrix products are efficient on.
	return max(1<<20/(size*max(cols, 1)), min(32, 1<<24/(size*max(cols, 1))), 1)
}

// Reader reads the rows of a Range of Dense content in order, any number at a time, and screens their values.
type Reader struct {
	table *Table
	rows  RowReader
	rest  Range
}

// OpenRows begins to read a range that is not empty.
func (t *Table) OpenRows(r Range) (*Reader, error) {
	rows, err := t.Content.(Dense).OpenRows(t, r)
	if err != nil {
		return nil, err
	}
	return &Reader{t, rows, r}, nil
}

// ReadFloats fills dst with the next whole rows.
func (r *Reader) ReadFloats(dst []float64) error {
	t, width := r.table, len(r.rest.Columns)
	for block := range slices.Chunk(dst, t.BlockRows(8)*width) {
		if err := r.rows.ReadFloats(block); err != nil {
			return err
		}
		if k := t.screen(block, r.rest.MayBeMissing); k >= 0 {
			return t.unusable(r.rest.First+k/width, r.rest.Columns[k%width], block[k])
		}
		r.rest.First += len(block) / width
	}
	return nil
}

// ReadBytes is ReadFloats for a table whose Scale is not 0.
func (r *Reader) ReadBytes(dst []uint8) error { return r.rows.(ByteReader).ReadBytes(dst) }

// Close may be called again.
func (r *Reader) Close() {
	if r.rows != nil {
		r.rows.Close()
		r.rows = nil
	}
}

// ReadFloats reads a range of Dense content. For each block of whole
// rows it asks room for that many values, fills them, and hands them to each.
func (t *Table) ReadFloats(r Range, room func(n int) []float64, each func([]float64) error) error {
	return inBlocks(t, r, t.BlockRows(8), room, each, (*Reader).ReadFloats)
}

// ReadBytes is ReadFloats for a table whose Scale is not 0.
func (t *Table) ReadBytes(r Range, room func(n int) []uint8, each func([]uint8) error) error {
	return inBlocks(t, r, t.BlockRows(1), room, each, (*Reader).ReadBytes)
}

func inBlocks[T any](t *Table, r Range, step int, room func(int) []T, each func([]T) error,
	fill func(*Reader, []T) error) error {
	if r.Count == 0 {
		return nil
	}
	reader, err := t.OpenRows(r)
	if err != nil {
		return err
	}
	defer reader.Close()
	for done := 0; done < r.Count; done += step {
		block := room(min(step, r.Count-done) * len(r.Columns))
		if err := fill(reader, block); err != nil {
			return err
		}
		if err := each(block); err != nil {
			return err
		}
		t.Advance(min(done+step, r.Count), r.Count)
	}
	return nil
}

// EachRow visits the rows of a range of Dense content one by one.
func (t *Table) EachRow(r Range, visit func(row int, values []float64) error) error {
	row := r.First
	return t.ReadFloats(r, Reuse[float64](), func(block []float64) error {
		for values := range slices.Chunk(block, len(r.Columns)) {
			if err := visit(row, values); err != nil {
				return err
			}
			row++
		}
		return nil
	})
}

// FirstValues returns a column's numbers in the first rows of Dense content, as they are written.
// It returns none if there is anything else, which reading the table will report.
func (t *Table) FirstValues(col int) (values []float64) {
	r := Range{Count: min(t.Rows, 1000, t.BlockRows(8)), Columns: []int{col}, MayBeMissing: true}
	_ = t.asWritten().EachRow(r, func(_ int, row []float64) error {
		if !math.IsNaN(row[0]) {
			values = append(values, row[0])
		}
		return nil
	})
	return values
}

// asWritten returns the table without the user's missing numbers, which are not meant for ids.
func (t *Table) asWritten() *Table {
	plain := *t
	plain.Missing.Numbers = nil
	return &plain
}

// ReadEntries reads a range of the Pieces of Sparse content.
func (t *Table) ReadEntries(r Range, each func([]Entry) error) error {
	if r.Count == 0 {
		return nil
	}
	return t.Content.(Sparse).ReadEntries(t, r, func(block []Entry) error {
		for k, e := range block {
			if (e.Value-e.Value != 0 || t.Missing.Numbers != nil) && !t.accept(&block[k].Value, r.MayBeMissing) {
				return t.unusable(int(e.Row), int(e.Col), e.Value)
			}
		}
		return each(block)
	})
}

// ReadRows reads a range of Compressed content straight into place.
func (t *Table) ReadRows(r Range, dst SparseRows) error {
	if r.Count == 0 {
		return nil
	}
	if err := t.Content.(Compressed).ReadRows(t, r, dst); err != nil {
		return err
	}
	if bad := t.screen(dst.Value, r.MayBeMissing); bad >= 0 {
		return t.unusable(r.First+sort.SearchInts(dst.Start, bad+1)-1, int(dst.Index[bad]), dst.Value[bad])
	}
	return nil
}

// Reuse returns a room function that gives the same memory every time.
func Reuse[T any]() func(n int) []T {
	var block []T
	return func(n int) []T {
		if n > len(block) {
			block = make([]T, n)
		}
		return block[:n]
	}
}

// Positions returns 0, 1, ..., n-1.
func Positions(n int) []int {
	all := memory.Make[int](n)
	for k := range all {
		all[k] = k
	}
	return all
}

// Places returns for each of so many items its place among those chosen, or -1. It keeps nil.
func Places(chosen []int, items int) []int32 {
	if chosen == nil {
		return nil
	}
	places := slices.Repeat([]int32{-1}, items)
	for k, item := range chosen {
		if item >= 0 && item < items { // a file without rows may have any width
			places[item] = int32(k)
		}
	}
	return places
}
