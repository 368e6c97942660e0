package shard

import (
	"cmp"
	"math"
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// readSparse returns this agent's rows of a sparse file, as the columns of the transpose.
func (f *files) readSparse(chosen selection, shape Shape) (c compressed, err error) {
	if err := f.checkShare(4*float64(f.mine.Rows+f.mine.Cols) + 8*float64(shape.Rows+shape.TotalRows)); err != nil {
		return c, err
	}
	content, stored := f.mine.Content.(table.Compressed)
	if stored && content.ByRows() && !f.Transpose && (!f.Shuffle || f.private) {
		c, err = f.readOwnRows(content, chosen)
	} else {
		c, err = f.readAndRoute(chosen, shape)
	}
	if err != nil {
		return c, err
	}
	c.sort(func(earlier, later float64) float64 { return earlier + later })
	if c.duplicates > 0 && slices.ContainsFunc(c.value, func(value float64) bool { return math.IsInf(value, 0) }) {
		return c, f.mine.Errorf("duplicate entries add up to more than a float64 holds; scale the data down")
	}
	return c, nil
}

func (f *files) checkShare(bytes float64) error {
	return memory.Check("one agent's share of "+f.mine.Path, bytes)
}

// readOwnRows reads a range of rows straight into place.
func (f *files) readOwnRows(content table.Compressed, chosen selection) (c compressed, err error) {
	var r table.Range
	r.First, r.Count = f.piece()
	entries := 0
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
	if !slices.Equal(chosen.columns, table.Positions(f.mine.Cols)) {
		c.renumber(placesOf(chosen.columns, f.mine.Cols))
	}
	return c, nil
}

// readAndRoute is for entries in any order: each agent reads a part and passes them on.
func (f *files) readAndRoute(chosen selection, shape Shape) (compressed, error) {
	out, err := f.readOutgoing(chosen, shape)
	if err != nil {
		return compressed{}, err
	}
	if !f.private {
		f.Sync()
		out.exchange(f)
	}
	if err := f.checkShare(12 * float64(out.entries())); err != nil {
		return compressed{}, err
	}
	return compress(out.blocks, shape.Rows), nil
}

// readOutgoing reads this agent's part of the file, and sorts its entries by their owners.
// In what it returns, Col is the row's number at its owner and Row the column's among those chosen.
func (f *files) readOutgoing(chosen selection, shape Shape) (parcels, error) {
	columns, rows := placesOf(chosen.columns, f.mine.Cols), placesOf(chosen.features, f.mine.Rows)
	out := make(parcels, 1)
	var owners, local []int32
	if !f.private && f.Size() > 1 {
		out, owners = make(parcels, f.Size()), make([]int32, shape.TotalRows)
		owner := f.split(shape.TotalRows)
		for row := range owners {
			owners[row] = int32(owner(row))
		}
		local = localNumbers(shape.TotalRows, f.Size(), owner)
	}
	first, count := f.piece()
	held, checked := 0, 1<<20
	return out, f.mine.ReadEntries(table.Range{First: first, Count: count}, func(block []Entry) error {
		for _, e := range block {
			sample, feature := e.Row, columns[e.Col]
			if rows != nil {
				sample, feature = feature, rows[e.Row]
			}
			switch {
			case sample < 0 || feature < 0:
			case owners == nil:
				out.add(0, Entry{Row: feature, Col: sample, Value: e.Value})
			default:
				out.add(int(owners[sample]), Entry{Row: feature, Col: local[sample], Value: e.Value})
			}
		}
		if held += len(block); held < checked {
			return nil
		}
		// The entries so far will take 12 bytes each, and the next eighth as much again while they are packed.
		checked += checked / 8
		return f.checkShare(14 * float64(checked))
	})
}

// placesOf returns for each of so many items its place among those chosen, or -1. It keeps nil.
func placesOf(chosen []int, items int) []int32 {
	if chosen == nil {
		return nil
	}
	places := slices.Repeat([]int32{-1}, items)
	for k, item := range chosen {
		if item < items { // a file without rows may have any width
			places[item] = int32(k)
		}
	}
	return places
}
