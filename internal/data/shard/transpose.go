package shard

import (
	"cmp"
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
)

// tileValues is the size of a tile: large enough that each row of it is a long read, and small beside a share.
const tileValues = 1 << 21

// readColumns passes this agent's columns of a dense table to add, as rows. Where the format allows, it reads
// them a tile at a time: all rows of a few columns. Otherwise it holds them all.
func (f *files) readColumns(chosen selection, add func([]float64)) error {
	t, columns := f.mine, chosen.columns
	width := len(columns)
	if !f.private && f.Size() > 1 {
		if t.ColumnRun == 0 || f.Shuffle || len(columns)/f.Size() < t.ColumnRun {
			return f.exchangeColumns(chosen, add)
		}
		first, count := f.share(len(columns))
		columns, width = columns[first:first+count], count
	}
	if t.ColumnRun > 0 {
		width = min(width, max(t.ColumnRun, tileValues/t.Rows))
	}
	tile, err := f.newTile(width)
	if err != nil {
		return err
	}
	room := table.Reuse[float64]()
	for done := 0; done < len(columns); done += width {
		some := columns[done:min(done+width, len(columns))]
		reader, err := t.OpenRows(f.span(0, t.Rows, some))
		if err != nil {
			return err
		}
		err = reader.ReadFloats(tile[:t.Rows*len(some)])
		if reader.Close(); err != nil {
			return err
		}
		turn(tile[:t.Rows*len(some)], len(some), chosen.rows, room, add)
		t.Advance(done+len(some), len(columns))
	}
	return nil
}

func (f *files) newTile(width int) ([]float64, error) {
	if err := memory.Check("transposing one agent's share of "+f.mine.Path,
		16*float64(width)*float64(f.mine.Rows)); err != nil {
		return nil, err
	}
	return memory.Make[float64](width * f.mine.Rows), nil
}

// exchangeColumns has each agent read a range of rows, or agent 0 all if the table is not seekable.
// After each block they send one another their columns of it.
func (f *files) exchangeColumns(chosen selection, add func([]float64)) error {
	t, me, columns := f.mine, f.Rank(), chosen.columns
	if f.Shuffle {
		owner, order := f.split(len(columns)), table.Positions(len(columns))
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(owner(a), owner(b)) })
		columns = table.Pick(columns, order)
	}
	readers, step := f.Size(), max(1, tileValues/len(columns))
	if !t.Seekable() {
		readers = 1
	}
	// rows returns so many of those that an agent reads, after the ones that it has done.
	rows := func(agent, done, most int) (first, count int) {
		if agent >= readers {
			return 0, 0
		}
		first, count = dense.Share(t.Rows, readers, agent)
		return first + min(done, count), min(max(count-done, 0), most)
	}
	_, width := f.share(len(columns))
	tile, err := f.newTile(width)
	if err != nil {
		return err
	}
	var reader *table.Reader
	if first, count := rows(me, 0, t.Rows); count > 0 {
		if reader, err = t.OpenRows(f.span(first, count, columns)); err != nil {
			return err
		}
		defer reader.Close()
	}
	blocks, strips := table.Reuse[float64](), table.Reuse[float64]()
	_, longest := rows(0, 0, t.Rows)
	for done := 0; done < longest; done += step {
		first, count := rows(me, done, step)
		block := blocks(count * len(columns))
		if count > 0 {
			if err := reader.ReadFloats(block); err != nil {
				return err
			}
		}
		strip := func(agent int) []float64 {
			from, n := dense.Share(len(columns), f.Size(), agent)
			strip := strips(count * n)
			for row := range count {
				copy(strip[row*n:][:n], block[row*len(columns)+from:])
			}
			return strip
		}
		copy(tile[first*width:], strip(me))
		f.Sync()
		collective.WithEach(f, func(peer int) {
			if values := strip(peer); len(values) > 0 {
				f.Send(peer, memory.Bytes(values))
			}
		}, func(peer int) {
			if first, count := rows(peer, done, step); count*width > 0 {
				room := memory.Bytes(tile[first*width:][:count*width])
				copy(room, f.Receive(peer, room))
			}
		})
		t.Advance(min(done+step, longest), longest)
	}
	turn(tile, width, chosen.rows, table.Reuse[float64](), add)
	return nil
}

// turn passes the columns of a tile to add as rows, in blocks. They have the given rows, or all for nil.
func turn(tile []float64, width int, rows []int, room func(int) []float64, add func([]float64)) {
	if width == 0 {
		return
	}
	if rows == nil {
		rows = table.Positions(len(tile) / width)
	}
	n := len(rows)
	for first, step := 0, table.BlockRows(n, 8); first < width; first += step {
		count := min(step, width-first)
		block, k := room(count*n), 0
		source := func(k int) []float64 { return tile[rows[k]*width+first:][:count] }
		// Four rows at a time write half a cache line with each visit to it.
		for ; k+4 <= n; k += 4 {
			a, b, c, d := source(k), source(k+1), source(k+2), source(k+3)
			for col := range a {
				*(*[4]float64)(block[col*n+k:]) = [4]float64{a[col], b[col], c[col], d[col]}
			}
		}
		for ; k < n; k++ {
			for col, value := range source(k) {
				block[col*n+k] = value
			}
		}
		add(block)
	}
}
