package container

import (
	"fmt"
	"math"

	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/memory"
)

// Vector is an array of numbers with one axis. Like table.Content, it travels by gob.
type Vector interface {
	Len() int
	// Open is never given an empty range.
	Open(t *table.Table, first, count int) (Values, error)
}

// Values reads a range of a Vector in order.
type Values interface {
	ReadFloats(dst []float64) error
	Close()
}

// ReadAll returns a range of v.
func ReadAll(t *table.Table, v Vector, first, count int) ([]float64, error) {
	if count == 0 {
		return nil, nil
	}
	if err := memory.Check("an index of "+t.Path, 8*float64(count)); err != nil {
		return nil, err
	}
	all := make([]float64, 0, count)
	err := inStep(t, first, count, []Vector{v}, func(blocks [][]float64) error {
		all = append(all, blocks[0]...)
		return nil
	})
	return all, err
}

// blockLength keeps a block of entries and its sources in the second-level cache.
const blockLength = 1 << 14

// inStep passes on the same range of several vectors, block by block.
func inStep(t *table.Table, first, count int, vectors []Vector, each func(blocks [][]float64) error) error {
	if count == 0 {
		return nil
	}
	readers, blocks := make([]Values, len(vectors)), make([][]float64, len(vectors))
	for k, v := range vectors {
		reader, err := v.Open(t, first, count)
		if err != nil {
			return err
		}
		defer reader.Close()
		readers[k], blocks[k] = reader, make([]float64, min(count, blockLength))
	}
	for ; count > 0; count -= blockLength {
		for k, reader := range readers {
			blocks[k] = blocks[k][:min(count, blockLength)]
			if err := reader.ReadFloats(blocks[k]); err != nil {
				return err
			}
		}
		if err := each(blocks); err != nil {
			return err
		}
	}
	return nil
}

// SetShape gives t the shape that a sparse matrix declares.
func SetShape(t *table.Table, shape []float64) error {
	if len(shape) != 2 {
		return t.Errorf("holds a sparse array whose shape is %v; a matrix is needed", shape)
	}
	for _, side := range shape {
		if side < 0 || side != math.Trunc(side) {
			return Damaged(t, "its shape is %v", shape)
		}
	}
	if shape[0] > 0 && shape[1] == 0 {
		return t.Errorf("the matrix has no columns")
	}
	return t.SetShape(shape[0], shape[1])
}

// Damaged is the error for a sparse matrix whose parts disagree.
func Damaged(t *table.Table, format string, args ...any) error {
	return t.Errorf("the sparse matrix is damaged: %s; copy or write it again", fmt.Sprintf(format, args...))
}

func outside(t *table.Table, entry int, index float64, side int) error {
	return Damaged(t, "entry %d has the index %v, which is not from 0 to %d", entry+1, index, side-1)
}

// index returns the whole number below side that value is.
func index(value float64, side int) (int32, bool) {
	whole := int32(value)
	return whole, float64(whole) == value && uint(whole) < uint(side)
}

// Compressed is table.Sparse content in the CSR or CSC layout. A line is a row or a column accordingly.
type Compressed struct {
	Pointers, Indices, Data Vector // line k has the entries from Pointers[k] up to Pointers[k+1]
	ByColumns               bool
}

// Check refuses lengths that do not fit each other or t's shape.
func (c Compressed) Check(t *table.Table) error {
	if lines := c.Pieces(t); c.Pointers.Len() != lines+1 {
		return Damaged(t, "indptr has %d numbers, where its shape of %d x %d needs %d", c.Pointers.Len(), t.Rows, t.Cols, lines+1)
	}
	if c.Indices.Len() != c.Data.Len() {
		return Damaged(t, "it has %d indices and %d values", c.Indices.Len(), c.Data.Len())
	}
	return nil
}

// Pieces implements table.Sparse.
func (c Compressed) Pieces(t *table.Table) int {
	if c.ByColumns {
		return t.Cols
	}
	return t.Rows
}

// ByRows implements table.Compressed.
func (c Compressed) ByRows() bool { return !c.ByColumns }

// Entries implements table.Compressed.
func (c Compressed) Entries(t *table.Table, r table.Range) (int, error) {
	pointers, err := c.pointers(t, r)
	if err != nil {
		return 0, err
	}
	return int(pointers[r.Count] - pointers[0]), nil
}

// ReadEntries implements table.Sparse.
func (c Compressed) ReadEntries(t *table.Table, r table.Range, each func([]table.Entry) error) error {
	pointers, err := c.pointers(t, r)
	if err != nil {
		return err
	}
	side, line, next := t.Rows+t.Cols-c.Pieces(t), 0, int(pointers[0])
	entries := make([]table.Entry, blockLength)
	return inStep(t, next, int(pointers[r.Count])-next, []Vector{c.Indices, c.Data}, func(blocks [][]float64) error {
		indices, data := blocks[0], blocks[1]
		for done := 0; done < len(data); {
			for int(pointers[line+1]) == next+done {
				line++
			}
			end := min(len(data), int(pointers[line+1])-next)
			if bad := c.fill(entries[done:end], int32(r.First+line), indices[done:end], data[done:end], side); bad >= 0 {
				return outside(t, next+done+bad, indices[done+bad], side)
			}
			done = end
		}
		next += len(data)
		t.Advance(line, r.Count)
		return each(entries[:len(data)])
	})
}

// fill makes the entries of one line, and returns the place of the first bad index, or -1.
func (c Compressed) fill(dst []table.Entry, line int32, indices, data []float64, side int) int {
	for k := range dst {
		other, ok := index(indices[k], side)
		switch {
		case !ok:
			return k
		case c.ByColumns:
			dst[k] = table.Entry{Row: other, Col: line, Value: data[k]}
		default:
			dst[k] = table.Entry{Row: line, Col: other, Value: data[k]}
		}
	}
	return -1
}

// pointers returns those of a range of lines, once they are known to be in order.
func (c Compressed) pointers(t *table.Table, r table.Range) ([]float64, error) {
	pointers, err := ReadAll(t, c.Pointers, r.First, r.Count+1)
	if err != nil {
		return nil, err
	}
	previous, total := 0.0, float64(c.Data.Len())
	for k, p := range pointers {
		line := r.First + k
		if p < previous || p > total || p != math.Trunc(p) || line == 0 && p != 0 || line == c.Pieces(t) && p != total {
			return nil, Damaged(t, "indptr[%d] is %v, and indptr must rise from 0 to the %d values", line, p, c.Data.Len())
		}
		previous = p
	}
	return pointers, nil
}

// Coordinates is table.Sparse content in the COO layout.
type Coordinates struct{ Rows, Cols, Data Vector }

// Check refuses lengths that do not fit each other.
func (c Coordinates) Check(t *table.Table) error {
	if n := c.Data.Len(); c.Rows.Len() != n || c.Cols.Len() != n {
		return Damaged(t, "it has %d rows, %d columns and %d values", c.Rows.Len(), c.Cols.Len(), n)
	}
	return nil
}

// Pieces implements table.Sparse.
func (c Coordinates) Pieces(*table.Table) int { return c.Data.Len() }

// ReadEntries implements table.Sparse.
func (c Coordinates) ReadEntries(t *table.Table, r table.Range, each func([]table.Entry) error) error {
	next, entries := r.First, make([]table.Entry, blockLength)
	return inStep(t, r.First, r.Count, []Vector{c.Rows, c.Cols, c.Data}, func(blocks [][]float64) error {
		for k, value := range blocks[2] {
			row, ok := index(blocks[0][k], t.Rows)
			if !ok {
				return outside(t, next+k, blocks[0][k], t.Rows)
			}
			col, ok := index(blocks[1][k], t.Cols)
			if !ok {
				return outside(t, next+k, blocks[1][k], t.Cols)
			}
			entries[k] = table.Entry{Row: row, Col: col, Value: value}
		}
		next += len(blocks[2])
		t.Advance(next-r.First, r.Count)
		return each(entries[:len(blocks[2])])
	})
}
