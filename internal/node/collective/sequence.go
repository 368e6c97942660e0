package collective

import (
	"io"

	"dprg-mpi/comm"
)

// Sequence is a list whose items the agents hold in turn, from agent 0 on.
type Sequence struct {
	t           comm.Transport
	first, mine int
	Total       int
}

// NewSequence returns the list of which this agent holds so many items. With a nil t that is all of it.
func NewSequence(t comm.Transport, mine int) Sequence {
	s := Sequence{t: t, mine: mine, Total: mine}
	if t == nil {
		return s
	}
	counts := make([]float64, t.Size())
	counts[t.Rank()] = float64(mine)
	t.Reduce(counts, comm.Sum)
	s.Total = 0
	for rank, count := range counts {
		if rank == t.Rank() {
			s.first = s.Total
		}
		s.Total += int(count)
	}
	return s
}

// Copy has agent 0 write the list to w, holding a window of so many items at a time. Every agent
// calls it, and encode returns the bytes of a range of its own items.
func (s Sequence) Copy(w io.Writer, window int, encode func(from, to int) []byte) error {
	own := func(item int) int { return min(max(item-s.first, 0), s.mine) }
	for item := 0; item < s.Total; item += window {
		parts := [][]byte{encode(own(item), own(item+window))}
		if s.t != nil {
			s.t.Sync() // No agent runs ahead, or waits for a writer that has failed.
			parts = s.t.Gather(parts[0])
		}
		for _, part := range parts {
			if _, err := w.Write(part); err != nil {
				return err
			}
		}
	}
	return nil
}
