package comm

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"dprg-mpi/internal/message/fault"
)

// RunLocal runs body once for each of n agents inside this process, and returns
// when all have ended. If some fail or panic, the others end at their next
// wait, and the result is the error of the lowest rank.
func RunLocal(n int, body func(Transport) error) error {
	if n < 1 {
		return fault.Input("a run needs at least 1 agent, not %d", n)
	}
	floats, bytes := newPost[float64](n), newPost[byte](n)
	errs := make([]error, n)
	var running sync.WaitGroup
	for rank := range n {
		running.Go(func() {
			errs[rank] = fault.Guard(rank, func() error { return body(&local{rank, floats, bytes, nil}) })
			floats.leave(rank)
			bytes.leave(rank)
		})
	}
	running.Wait()
	for _, err := range errs {
		if err != nil && !errors.Is(err, fault.ErrElsewhere) {
			return err
		}
	}
	if rank := slices.Index(errs, fault.ErrElsewhere); rank >= 0 {
		return fmt.Errorf("agent %d waited for one that had already returned: all agents must make the same calls", rank)
	}
	return nil
}

// local is one agent's end of the in-process transport.
type local struct {
	rank    int
	floats  *post[float64]
	bytes   *post[byte]
	scratch []float64
}

func (l *local) Rank() int { return l.rank }
func (l *local) Size() int { return len(l.floats.boxes) }

func (l *local) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	lent := len(message) >= longMessage
	for _, peer := range to {
		l.floats.put(l.rank, peer, message, lent)
	}
	if meanwhile != nil {
		meanwhile()
	}
	for k, peer := range from {
		if got := l.floats.take(peer, l.rank, inbox[k]); len(got) != len(inbox[k]) {
			panic(fmt.Sprintf("comm: agent %d sent %d values where %d were expected", peer, len(got), len(inbox[k])))
		}
	}
	for k := 0; lent && k < len(to); k++ {
		l.floats.reclaim(l.rank, to[k])
	}
}

func (l *local) Send(to int, data []byte) { l.bytes.put(l.rank, to, data, false) }

func (l *local) Receive(from int, buffer []byte) []byte { return l.bytes.take(from, l.rank, buffer) }

// Reduce runs up and down a binary tree, so that no agent queues more than two messages.
func (l *local) Reduce(values []float64, op Op) {
	first, end := 2*l.rank+1, min(2*l.rank+3, l.Size())
	for child := first; child < end; child++ {
		l.scratch = l.floats.take(child, l.rank, l.scratch)
		op.apply(values, l.scratch)
	}
	if parent := (l.rank - 1) / 2; l.rank > 0 {
		l.floats.put(l.rank, parent, values, false)
		l.floats.take(parent, l.rank, values)
	}
	for child := first; child < end; child++ {
		l.floats.put(l.rank, child, values, false)
	}
}

func (l *local) Broadcast(data []byte) []byte {
	if l.rank > 0 {
		return l.Receive(0, nil)
	}
	for peer := 1; peer < l.Size(); peer++ {
		l.Send(peer, data)
	}
	return data
}

func (l *local) Gather(data []byte) [][]byte {
	if l.rank > 0 {
		l.Send(0, data)
		return nil
	}
	all := [][]byte{data}
	for peer := 1; peer < l.Size(); peer++ {
		all = append(all, l.Receive(peer, nil))
	}
	return all
}

func (l *local) Sync() { l.Reduce(nil, Sum) }
