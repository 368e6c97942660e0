package shard

import (
	"cmp"
	"iter"
	"slices"
	"testing"
)

func TestEntriesAcrossTheColumnsKeepTheirOrder(t *testing.T) {
	const rows, cols = 601, 1000
	var all []Entry
	for k := range rows * cols {
		all = append(all, Entry{Row: int32(k / cols % (rows - 1)), Col: int32(k % cols), Value: float64(k)})
	}
	c := compress(func(bool) iter.Seq[[]Entry] { return slices.Chunk(all, 5000) }, cols)
	c.sort(func(_, later float64) float64 { return later })
	for k, row := range c.index {
		// The last row repeats the first.
		if col := k / (rows - 1); int(row) != k%(rows-1) || c.value[k] != float64(cmp.Or(int(row), rows-1)*cols+col) {
			t.Fatalf("entry %d is %v in row %d", k, c.value[k], row)
		}
	}
	if c.duplicates != cols || c.start[cols] != (rows-1)*cols {
		t.Errorf("%d duplicates and %d entries", c.duplicates, c.start[cols])
	}
}
