package shard

import (
	"iter"
	"math/bits"
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// compressed holds entries by column, with rows ascending.
type compressed struct {
	start      []int
	index      []int32
	value      []float64
	duplicates int
}

// compress puts entries into so many columns, going through them twice. The columns still need sorting.
func compress(blocks func(onlyCols bool) iter.Seq[[]Entry], cols int) compressed {
	// While the entries are placed, start[col+1] moves from the start of a column to its end.
	start := memory.Make[int](cols + 2)
	changes, previous := 0, int32(0)
	for block := range blocks(true) {
		for _, e := range block {
			start[int(e.Col)+2]++
			changes, previous = changes+int(min(uint32(e.Col^previous), 1)), e.Col
		}
	}
	for col := range cols {
		start[col+2] += start[col+1]
	}
	index, value, next := memory.Make[int32](start[cols+1]), memory.Make[float64](start[cols+1]), start[1:]
	ordered := blocks(false)
	if changes > max(1<<19, len(index)/4) {
		ordered = clustered(ordered, cols)
	}
	for block := range ordered {
		for _, e := range block {
			k := next[e.Col]
			index[k], value[k], next[e.Col] = e.Row, e.Value, k+1
		}
	}
	return compressed{start: start[:cols+1], index: index, value: value}
}

// clustered brings the entries of nearby columns together, and keeps the order within each column.
// Entries that come across the columns would otherwise each be written to a page that is not in the TLB.
func clustered(blocks iter.Seq[[]Entry], cols int) iter.Seq[[]Entry] {
	const buckets, room = 128, 1 << 12
	return func(yield func([]Entry) bool) {
		// The odd stride spreads the buckets over the cache's sets.
		const stride = room + 4
		shift, held := bits.Len(uint(cols-1)/buckets), memory.Make[Entry](buckets*stride)
		var filled [buckets]int
		for block := range blocks {
			for _, e := range block {
				b := int(e.Col >> shift)
				held[b*stride+filled[b]] = e
				if filled[b]++; filled[b] == room {
					if filled[b] = 0; !yield(held[b*stride:][:room]) {
						return
					}
				}
			}
		}
		for b, n := range filled {
			if !yield(held[b*stride:][:n]) {
				return
			}
		}
	}
}

// sort orders each column. Where two entries have the same place, combine gets the earlier value and the later.
func (c *compressed) sort(combine func(earlier, later float64) float64) {
	var keys []uint64 // the row, then the place in the file, which makes the sort stable
	var values []float64
	kept, cols := 0, len(c.start)-1
	for col := range cols {
		from, to := c.start[col], c.start[col+1]
		c.start[col] = kept
		if kept == from && rises(c.index[from:to]) {
			kept = to
			continue
		}
		keys, values = keys[:0], append(values[:0], c.value[from:to]...)
		for k, row := range c.index[from:to] {
			keys = append(keys, uint64(row)<<32|uint64(k))
		}
		slices.Sort(keys)
		for k, key := range keys {
			if value := values[uint32(key)]; k > 0 && key>>32 == keys[k-1]>>32 {
				c.value[kept-1] = combine(c.value[kept-1], value)
			} else {
				c.index[kept], c.value[kept] = int32(key>>32), value
				kept++
			}
		}
	}
	c.duplicates = len(c.index) - kept
	c.start[cols], c.index, c.value = kept, c.index[:kept], c.value[:kept]
}

func rises(index []int32) bool {
	for k := 1; k < len(index); k++ {
		if index[k] <= index[k-1] {
			return false
		}
	}
	return true
}

// expand passes the columns of c to add as dense rows of the given width.
func (c compressed) expand(width, blockRows int, add func([]float64)) {
	room := table.Reuse[float64]()
	for first, rows := 0, len(c.start)-1; first < rows; first += blockRows {
		block := room(min(blockRows, rows-first) * width)
		clear(block)
		for row := range len(block) / width {
			for k := c.start[first+row]; k < c.start[first+row+1]; k++ {
				block[row*width+int(c.index[k])] = c.value[k]
			}
		}
		add(block)
	}
}
