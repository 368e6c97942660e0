package container

import (
	"errors"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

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

// mostSurveyed is the most entries that one agent goes through while the others wait.
const mostSurveyed = 1 << 28

var errUnordered = errors.New("unordered")

// Best returns c itself, or its CSR form if it lists row after row, as most do. That spares the entries a journey.
func (c Coordinates) Best(t *table.Table) (table.Content, error) {
	if n := c.Data.Len(); n > mostSurveyed || n < t.Rows || memory.Check("", 8*float64(t.Rows)) != nil {
		return c, nil
	}
	pointers, next := make(held, 1, t.Rows+1), 0.0
	err := inStep(t, 0, c.Data.Len(), []Vector{c.Rows}, func(blocks [][]float64) error {
		for k, value := range blocks[0] {
			if value == float64(len(pointers)-1) {
				continue
			}
			row, ok := index(value, t.Rows)
			if !ok || int(row) < len(pointers) {
				return errUnordered
			}
			for len(pointers) <= int(row) {
				pointers = append(pointers, next+float64(k))
			}
		}
		next += float64(len(blocks[0]))
		return nil
	})
	if errors.Is(err, errUnordered) {
		return c, nil
	}
	for len(pointers) <= t.Rows {
		pointers = append(pointers, next)
	}
	return Compressed{Pointers: pointers, Indices: c.Cols, Data: c.Data}, err
}

// held is a Vector in memory.
type held []float64

func (h held) Len() int { return len(h) }

func (h held) Open(_ *table.Table, first, _ int) (Values, error) { return &heldValues{h[first:]}, nil }

type heldValues struct{ rest []float64 }

func (v *heldValues) ReadFloats(dst []float64) error {
	v.rest = v.rest[copy(dst, v.rest):]
	return nil
}

func (*heldValues) Close() {}
