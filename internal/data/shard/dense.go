package shard

import (
	"slices"
	"sync"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
)

// reader is Table.ReadFloats or Table.ReadBytes.
type reader[T any] func(r table.Range, room func(int) []T, each func([]T) error) error

// readFloats passes this agent's rows of a selection to add.
func (f *files) readFloats(chosen selection, add func([]float64)) error {
	if chosen.byColumns {
		return f.readColumns(chosen, add)
	}
	return readDense(f, chosen.columns, f.mine.ReadFloats, add)
}

// readDense passes this agent's rows to add. Each agent reads its own range
// where it can; otherwise agent 0 reads the file once, for all.
func readDense[T any](f *files, columns []int, read reader[T], add func([]T)) error {
	all := f.span(0, f.mine.Rows, columns)
	first, count := f.share(all.Count)
	switch {
	case f.private || f.Size() == 1:
		return pipeline(f.Rank(), all, read, add, func(block []T) []T { return block })
	case f.mine.Seekable() && !f.Shuffle:
		return read(f.span(first, count, columns), table.Reuse[T](), func(block []T) error {
			add(block)
			return nil
		})
	case f.Rank() == 0:
		d := newDealer[T](f, len(columns))
		err := pipeline(0, all, read, add, d.deal)
		d.finish()
		return err
	}
	receiveRows(f, count, len(columns), add)
	return nil
}

// receiveRows takes rows from the dealer, joining short messages into blocks.
func receiveRows[T any](f *files, rows, cols int, add func([]T)) {
	size := len(memory.Bytes(make([]T, 1)))
	longest := min(rows, f.mine.BlockRows(size)) * cols
	block, filled := make([]T, 2*longest), 0
	for more := true; more; {
		room := memory.Bytes(block[filled:])
		received := copy(room, f.Receive(0, room))
		filled, more = filled+received/size, received > 0
		if filled > 0 && (!more || 2*filled >= longest) {
			add(block[:filled])
			filled = 0
		}
	}
}

// dealer sends the rows of consecutive blocks to their owners. An empty message
// tells an agent that no more will come, whether the file ended or failed.
type dealer[T any] struct {
	*files
	cols, next int
	owner      func(row int) int
	hands      [][]T
	due        []int // rows that each agent still waits for; -1 once it was told the end
}

func newDealer[T any](f *files, cols int) *dealer[T] {
	d := &dealer[T]{files: f, cols: cols, owner: f.split(f.mine.Rows), hands: make([][]T, f.Size()),
		due: make([]int, f.Size())}
	for rank := range d.due {
		_, d.due[rank] = dense.Share(f.mine.Rows, f.Size(), rank)
	}
	return d
}

// deal returns agent 0's rows, moved to the front of block.
func (d *dealer[T]) deal(block []T) []T {
	first, last := d.owner(d.next), d.owner(d.next+len(block)/d.cols-1)
	if first == last && !d.Shuffle {
		d.next += len(block) / d.cols
		if first == 0 {
			return block
		}
		d.send(first, block)
		return block[:0]
	}
	d.hands[0] = block[:0]
	for row := range slices.Chunk(block, d.cols) {
		rank := d.owner(d.next)
		d.hands[rank] = append(d.hands[rank], row...)
		d.next++
	}
	for rank := 1; rank < d.Size(); rank++ {
		if len(d.hands[rank]) > 0 {
			d.send(rank, d.hands[rank])
		}
		if d.hands[rank] = d.hands[rank][:0]; d.due[rank] < 0 {
			d.hands[rank] = nil
		}
	}
	return d.hands[0]
}

func (d *dealer[T]) send(rank int, rows []T) {
	d.Send(rank, memory.Bytes(rows))
	if d.due[rank] -= len(rows) / d.cols; d.due[rank] == 0 {
		d.release(rank)
	}
}

func (d *dealer[T]) release(rank int) {
	if d.due[rank] >= 0 {
		d.Send(rank, nil)
		d.due[rank] = -1
	}
}

func (d *dealer[T]) finish() {
	for rank := 1; rank < d.Size(); rank++ {
		d.release(rank)
	}
}

// queueBlocks is how far reading may run ahead of the sink.
const queueBlocks = 16

// pipeline overlaps three stages: read and add on goroutines of their own, and
// between them deal on the caller's, which alone may use the transport. add
// gets the part of each block that deal returns.
func pipeline[T any](rank int, r table.Range, read reader[T], add func([]T), deal func([]T) []T) error {
	// Each channel has room for every block, so that the only wait for room is the reader's.
	full, kept, free := make(chan []T, queueBlocks), make(chan []T, queueBlocks), make(chan []T, queueBlocks)
	stopped := make(chan struct{})
	made := 0
	room := func(n int) []T {
		if len(free) == 0 && made < queueBlocks {
			made++
			return make([]T, n)
		}
		select {
		case block := <-free:
			return block[:n]
		case <-stopped:
			panic(fault.ErrElsewhere)
		}
	}
	var readErr, addErr error
	var stages sync.WaitGroup
	stages.Go(func() {
		defer close(full)
		readErr = fault.Guard(rank, func() error {
			return read(r, room, func(block []T) error {
				full <- block
				return nil
			})
		})
	})
	stages.Go(func() {
		defer close(stopped)
		addErr = fault.Guard(rank, func() error {
			for block := range kept {
				add(block)
				free <- block
			}
			return nil
		})
	})
	func() {
		// Deferred, because the transport unwinds its caller when another agent fails.
		defer stages.Wait()
		defer close(kept)
		for block := range full {
			if block = deal(block); len(block) == 0 {
				free <- block
			} else {
				kept <- block
			}
		}
	}()
	if addErr != nil {
		return addErr
	}
	return readErr
}
