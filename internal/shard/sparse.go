package shard

import (
	"math"
	"slices"

	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/memory"
)

// readSparse returns this agent's rows of a sparse file, as the columns
// of the transpose. The file has its entries in any order, so each agent parses
// a part and passes them on.
func (f *files) readSparse(columns []int, rows int) (compressed, error) {
	first, count := f.piece()
	if err := memory.Check("one agent's share of "+f.mine.Path, 48*float64(count)); err != nil {
		return compressed{}, err
	}
	held := make([]Entry, 0, count)
	err := f.mine.ReadEntries(table.Range{First: first, Count: count}, func(block []Entry) error {
		held = append(held, block...)
		return nil
	})
	if err != nil {
		return compressed{}, err
	}
	position := slices.Repeat([]int32{-1}, f.mine.Cols)
	for k, col := range columns {
		if col < len(position) { // a file without rows may have any width
			position[col] = int32(k)
		}
	}
	for k, e := range held {
		held[k] = Entry{Row: position[e.Col], Col: e.Row, Value: e.Value}
	}
	held = slices.DeleteFunc(held, func(e Entry) bool { return e.Row < 0 })
	lists := [][]Entry{held}
	if !f.private {
		f.Sync()
		owner := f.split(f.mine.Rows)
		local := localNumbers(f.mine.Rows, f.Size(), owner)
		lists = route(f, held, func(e *Entry) int {
			rank := owner(int(e.Col))
			e.Col = local[e.Col]
			return rank
		})
	}
	c := compress(lists, rows, func(earlier, later float64) float64 { return earlier + later })
	if slices.ContainsFunc(c.value, func(value float64) bool { return math.IsInf(value, 0) }) {
		return c, fault.Input("%s: duplicate entries add up to more than a float64 holds; scale the data down", f.mine.Path)
	}
	return c, nil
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
