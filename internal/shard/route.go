package shard

import (
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/raw"
)

// Entry is one observed value. In what TestEntries returns, Row or Col is -1
// for an id that the training data lacks.
type Entry = table.Entry

// messageEntries keeps a message at 4 MiB.
const messageEntries = 1 << 18

// route sends each entry to the agent that place names, after place has had
// the chance to renumber it. It returns what came from each agent, in order.
func route(t comm.Transport, entries []Entry, place func(*Entry) int) [][]Entry {
	n, me := t.Size(), t.Rank()
	owners, counts := make([]int32, len(entries)), make([]int, n)
	for k := range entries {
		owners[k] = int32(place(&entries[k]))
		counts[owners[k]]++
	}
	lists := make([][]Entry, n)
	if counts[me] == len(entries) {
		lists[me] = entries
	} else {
		for rank := range lists {
			lists[rank] = make([]Entry, 0, counts[rank])
		}
		for k, e := range entries {
			lists[owners[k]] = append(lists[owners[k]], e)
		}
	}
	// In each round the agents pair off, and the lower one sends first, since a Send may wait.
	for round := range n {
		switch peer := (round - me + n) % n; {
		case me < peer:
			sendEntries(t, peer, lists[peer])
			lists[peer] = receiveEntries(t, peer)
		case me > peer:
			received := receiveEntries(t, peer)
			sendEntries(t, peer, lists[peer])
			lists[peer] = received
		}
	}
	return lists
}

func sendEntries(t comm.Transport, to int, entries []Entry) {
	t.Send(to, raw.Bytes([]int64{int64(len(entries))}))
	for message := range slices.Chunk(entries, messageEntries) {
		t.Send(to, raw.Bytes(message))
	}
}

func receiveEntries(t comm.Transport, from int) []Entry {
	receive := func(dst []byte) { copy(dst, t.Receive(from, dst)) }
	count := make([]int64, 1)
	receive(raw.Bytes(count))
	entries := make([]Entry, count[0])
	for message := range slices.Chunk(entries, messageEntries) {
		receive(raw.Bytes(message))
	}
	return entries
}

// compressed holds entries by column, with rows ascending.
type compressed struct {
	start      []int
	index      []int32
	value      []float64
	duplicates int
}

// compress sorts entries into so many columns. Where two have the same place,
// combine gets the earlier value and the later.
func compress(lists [][]Entry, cols int, combine func(earlier, later float64) float64) compressed {
	c := compressed{start: make([]int, cols+1)}
	for _, list := range lists {
		for _, e := range list {
			c.start[e.Col+1]++
		}
	}
	for col := range cols {
		c.start[col+1] += c.start[col]
	}
	c.index, c.value = make([]int32, c.start[cols]), make([]float64, c.start[cols])
	end := slices.Clone(c.start[:cols])
	for k, list := range lists {
		for _, e := range list {
			c.index[end[e.Col]], c.value[end[e.Col]] = e.Row, e.Value
			end[e.Col]++
		}
		lists[k] = nil
	}

	var keys []uint64 // the row, then the place in the file, which makes the sort stable
	var values []float64
	kept := 0
	for col := range cols {
		keys, values = keys[:0], append(values[:0], c.value[c.start[col]:end[col]]...)
		for k, row := range c.index[c.start[col]:end[col]] {
			keys = append(keys, uint64(row)<<32|uint64(k))
		}
		slices.Sort(keys)
		c.start[col] = kept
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
	return c
}

func (c compressed) addTo(sum *checksum) {
	sum.add(raw.Bytes(c.start))
	sum.add(raw.Bytes(c.index))
	sum.add(raw.Bytes(c.value))
}
