package comm

import (
	"sync"
	"sync/atomic"

	"dprg-mpi/internal/message/fault"
)

// queueDepth is how far a sender may run ahead of its receiver. Agents that
// exchange in step are never more than two messages apart.
const queueDepth = 2

// longMessage is the length from which a copy costs more than waiting for the receiver.
const longMessage = 1 << 12

// post carries messages between goroutines.
type post[T any] struct {
	boxes []mailbox[T]
	left  []atomic.Bool
}

// mailbox holds the messages addressed to one agent, by sender.
type mailbox[T any] struct {
	sync.Mutex
	changed sync.Cond
	queues  map[int]*queue[T]
}

// queue is a ring of buffers, which are reused so that steady traffic allocates nothing.
type queue[T any] struct {
	slots      [queueDepth][]T // the messages: in buffers, or lent by the sender
	buffers    [queueDepth][]T
	put, taken int
}

func newPost[T any](n int) *post[T] {
	p := &post[T]{boxes: make([]mailbox[T], n), left: make([]atomic.Bool, n)}
	for k := range p.boxes {
		p.boxes[k].changed.L = &p.boxes[k]
		p.boxes[k].queues = map[int]*queue[T]{}
	}
	return p
}

func (b *mailbox[T]) from(sender int) *queue[T] {
	q := b.queues[sender]
	if q == nil {
		q = new(queue[T])
		b.queues[sender] = q
	}
	return q
}

// await sleeps until box changes, or unwinds the caller if peer has gone.
func (p *post[T]) await(box *mailbox[T], peer int) {
	if p.left[peer].Load() {
		panic(fault.ErrElsewhere)
	}
	box.changed.Wait()
}

// put queues a copy of message or, if lent, the message itself, which must then be left alone until reclaim.
func (p *post[T]) put(from, to int, message []T, lent bool) {
	box := &p.boxes[to]
	box.Lock()
	defer box.Unlock()
	q := box.from(from)
	for q.put-q.taken == queueDepth {
		p.await(box, to)
	}
	if !lent {
		buffer := &q.buffers[q.put%queueDepth]
		*buffer = append((*buffer)[:0], message...)
		message = *buffer
	}
	q.slots[q.put%queueDepth] = message
	q.put++
	box.changed.Broadcast()
}

// reclaim waits until all that was put has been taken.
func (p *post[T]) reclaim(from, to int) {
	box := &p.boxes[to]
	box.Lock()
	defer box.Unlock()
	for q := box.from(from); q.taken < q.put; {
		p.await(box, to)
	}
}

// take returns the next message, in buffer if it has room.
func (p *post[T]) take(from, to int, buffer []T) []T {
	box := &p.boxes[to]
	box.Lock()
	defer box.Unlock()
	q := box.from(from)
	for q.put == q.taken {
		p.await(box, from)
	}
	buffer = append(buffer[:0], q.slots[q.taken%queueDepth]...)
	q.slots[q.taken%queueDepth] = nil
	q.taken++
	box.changed.Broadcast()
	return buffer
}

// leave records that an agent has ended, and wakes whoever waits for it.
func (p *post[T]) leave(rank int) {
	p.left[rank].Store(true)
	for k := range p.boxes {
		box := &p.boxes[k]
		box.Lock()
		box.changed.Broadcast()
		box.Unlock()
	}
}
