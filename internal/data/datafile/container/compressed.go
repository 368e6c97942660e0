package container

import (
	"math"

	"dprg-mpi/internal/data/datafile/table"
)

// Compressed is table.Sparse content in the CSR or CSC layout. A line is a row or a column accordingly.
type Compressed struct {
	Pointers, Indices, Data Vector // line k has the entries from Pointers[k] up to Pointers[k+1]
	ByColumns               bool
}

// Check refuses lengths that do not fit each other or t's shape.
func (c Compressed) Check(t *table.Table) error {
	if lines := c.Pieces(t); c.Pointers.Len() != lines+1 {
		return Damaged(t, "indptr has %d numbers, where its shape of %d x %d needs %d",
			c.Pointers.Len(), t.Rows, t.Cols, lines+1)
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

// ReadRows implements table.Compressed.
func (c Compressed) ReadRows(t *table.Table, r table.Range, dst table.SparseRows) error {
	pointers, err := c.pointers(t, r)
	if err != nil {
		return err
	}
	first, done, side := int(pointers[0]), 0, t.Cols
	for k, pointer := range pointers {
		dst.Start[k] = int(pointer) - first
	}
	return inStep(t, first, len(dst.Value), []Vector{c.Indices, c.Data}, func(blocks [][]float64) error {
		columns := dst.Index[done:][:len(blocks[0])]
		for k, value := range blocks[0] {
			col, ok := index(value, side)
			if columns[k] = col; !ok {
				return outside(t, first+done+k, value, side)
			}
		}
		done += copy(dst.Value[done:], blocks[1])
		t.Advance(done, len(dst.Value))
		return nil
	})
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
	indices, data = indices[:len(dst)], data[:len(dst)]
	for k := range dst {
		other, ok := index(indices[k], side)
		if !ok {
			return k
		}
		dst[k] = table.Entry{Row: line, Col: other, Value: data[k]}
	}
	if c.ByColumns {
		for k, e := range dst {
			dst[k].Row, dst[k].Col = e.Col, e.Row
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
