package shard

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
)

// readSparse returns this agent's rows of a sparse table, as the columns of the transpose. n may be nil.
func (f *files) readSparse(n *normalizer, chosen selection, shape Shape) (c compressed, err error) {
	if err := f.checkShare(4*float64(f.mine.Rows+f.mine.Cols) + 8*float64(shape.Rows+shape.TotalRows)); err != nil {
		return c, err
	}
	content, stored := f.mine.Content.(table.Compressed)
	if stored && content.ByRows() && !chosen.byColumns && isAll(chosen.columns, f.mine.Cols) &&
		(!f.Shuffle || f.private) && (n == nil || !shape.ByFeatures) {
		c, err = f.readOwnRows(n, content)
	} else {
		c, err = f.readAndRoute(n, chosen, shape)
	}
	if err != nil {
		return c, err
	}
	c.sort(func(earlier, later float64) float64 { return earlier + later })
	if c.duplicates > 0 && slices.ContainsFunc(c.value, func(value float64) bool { return math.IsInf(value, 0) }) {
		return c, f.mine.Errorf("duplicate entries add up to more than a float64 holds; scale the data down")
	}
	if n != nil {
		n.scaleSparse(c, shape.ByFeatures)
	}
	return c, nil
}

func (f *files) checkShare(bytes float64) error {
	return memory.Check("one agent's share of "+f.mine.Path, bytes)
}

// readOwnRows reads a range of whole rows straight into place.
func (f *files) readOwnRows(n *normalizer, content table.Compressed) (c compressed, err error) {
	first, count := f.piece()
	r, entries := f.span(first, count, nil), 0
	if r.Count > 0 {
		entries, err = content.Entries(f.mine, r)
	}
	if err := cmp.Or(err, f.checkShare(12*float64(entries))); err != nil {
		return c, err
	}
	c.start, c.index, c.value = make([]int, r.Count+1), memory.Make[int32](entries), memory.Make[float64](entries)
	if err := f.mine.ReadRows(r, table.SparseRows{Start: c.start, Index: c.index, Value: c.value}); err != nil {
		return c, err
	}
	for row := 0; row < r.Count && n != nil; row++ {
		n.sums = append(n.sums, sumOf(c.value[c.start[row]:c.start[row+1]]))
	}
	return c, nil
}

// readAndRoute is for entries in any order, or only some of them: each agent reads a part and passes them on.
func (f *files) readAndRoute(n *normalizer, chosen selection, shape Shape) (compressed, error) {
	if n != nil && f.private {
		n.sums = make([]float64, shape.Rows)
	} else if n != nil {
		n.sums = make([]float64, chosen.samples)
	}
	out, err := f.readOutgoing(n, chosen, shape)
	if err != nil {
		return compressed{}, err
	}
	if !f.private {
		f.Sync()
		out.exchange(f)
	}
	if n != nil && !f.private {
		n.sums = collective.Fold(f, n.sums, func(a, b []float64) []float64 { return floats.AddTo(a, a, b) })
		if !shape.ByFeatures {
			n.sums = table.Pick(n.sums, f.owned(chosen.samples))
		}
	}
	if err := f.checkShare(12 * float64(out.entries())); err != nil {
		return compressed{}, err
	}
	return compress(out.blocks, shape.Rows), nil
}

// readOutgoing reads this agent's part of the table, and sorts its entries by their owners.
// In what it returns, Col is the number of the sink's row at its owner, and Row the place in that row.
func (f *files) readOutgoing(n *normalizer, chosen selection, shape Shape) (parcels, error) {
	var columns []int32
	if !isAll(chosen.columns, f.mine.Cols) {
		columns = table.Places(chosen.columns, f.mine.Cols)
	}
	rows, out := table.Places(chosen.rows, f.mine.Rows), make(parcels, 1)
	address := func(line int32) home { return home{0, line} }
	if !f.private && f.Size() > 1 {
		out, address = make(parcels, f.Size()), f.homes(shape.TotalRows)
	}
	first, count := f.piece()
	held, checked := 0, 1<<20
	return out, f.mine.ReadEntries(f.span(first, count, nil), func(block []Entry) error {
		for _, e := range block {
			if columns != nil {
				e.Col = columns[e.Col]
			}
			switch {
			case n == nil || math.IsNaN(e.Value):
			case !f.Transpose:
				n.sums[e.Row] += e.Value
			case e.Col >= 0:
				n.sums[e.Col] += e.Value
			}
			if rows != nil {
				e.Row = rows[e.Row]
			}
			if !chosen.byColumns {
				e.Row, e.Col = e.Col, e.Row
			}
			if e.Row >= 0 && e.Col >= 0 {
				at := address(e.Col)
				out.add(int(at.Agent), Entry{Row: e.Row, Col: at.Number, Value: e.Value})
				held++
			}
		}
		if held < checked {
			return nil
		}
		// The entries so far will take 12 bytes each, and the next eighth as much again while they are packed.
		checked += checked / 8
		return f.checkShare(14 * float64(checked))
	})
}
