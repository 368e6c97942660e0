package mpi

// #include "binding.h"
import "C"

import (
	"slices"
	"unsafe"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
)

// world is the transport over MPI_COMM_WORLD.
type world struct {
	rank, size int
	neighbours []int // in the graph last joined, ascending
	culprit    int   // the lowest rank known to have failed, or size
	bySlurm    bool
	anyThread  bool // may call MPI, and not only the agent's
	stage
	watchdog
}

func (w *world) Rank() int { return w.rank }
func (w *world) Size() int { return w.size }

// Join moves the traffic between neighbours onto a communicator that has their graph. comm.NewNetwork calls it.
func (w *world) Join(neighbours []int) {
	w.Sync() // Making a communicator blocks, so no rank may be missing.
	if w.neighbours != nil {
		changed := []float64{0}
		if !slices.Equal(neighbours, w.neighbours) {
			changed[0] = 1
		}
		if w.Reduce(changed, comm.Max); changed[0] == 0 {
			return
		}
	}
	ranks := make([]C.int, len(neighbours))
	for k, peer := range neighbours {
		ranks[k] = C.int(peer)
	}
	w.connect("connecting the neighbours", func() {
		C.dprg_open_graph(unsafe.SliceData(ranks), C.int(len(ranks)))
		w.neighbours = neighbours
		// MPI opens a link at its first message. One that is blocked should show now, and not in the loop.
		w.Exchange(nil, neighbours, make([][]float64, len(neighbours)), neighbours, nil)
		w.Sync()
	})
}

// message describes a send or a receive. Both ends choose the same channel, since an edge has no direction.
func (w *world) message(kind C.int, data []byte, peer int, tag C.int) transfer {
	channel := C.int(C.DPRG_DATA)
	if _, joined := slices.BinarySearch(w.neighbours, peer); joined {
		channel = C.DPRG_GRAPH
	}
	return transfer{C.dprg_operation{kind, channel, C.int(peer), tag}, data, kind == C.DPRG_SEND, kind == C.DPRG_RECEIVE}
}

func (w *world) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	for k, peer := range from {
		w.post(w.message(C.DPRG_RECEIVE, memory.Bytes(inbox[k]), peer, C.DPRG_TAG_EXCHANGE), len(from)+len(to))
	}
	for _, peer := range to {
		w.post(w.message(C.DPRG_SEND, memory.Bytes(message), peer, C.DPRG_TAG_EXCHANGE), len(from)+len(to))
	}
	defer w.wait(to, from) // Deferred, so that a panic in meanwhile leaves no request behind.
	if meanwhile != nil {
		meanwhile()
	}
}

func (w *world) Send(to int, data []byte) {
	w.post(w.message(C.DPRG_SEND, memory.Bytes([]int64{int64(len(data))}), to, C.DPRG_TAG_LENGTH), 2)
	w.post(w.message(C.DPRG_SEND, data, to, C.DPRG_TAG_BYTES), 2)
	w.wait([]int{to}, nil)
}

func (w *world) Receive(from int, buffer []byte) []byte {
	length := []int64{0}
	w.post(w.message(C.DPRG_RECEIVE, memory.Bytes(length), from, C.DPRG_TAG_LENGTH), 1)
	w.wait(nil, []int{from})
	buffer = slices.Grow(buffer[:0], int(length[0]))[:length[0]]
	w.post(w.message(C.DPRG_RECEIVE, buffer, from, C.DPRG_TAG_BYTES), 1)
	w.wait(nil, []int{from})
	return buffer
}

func (w *world) startReduce(channel C.int, values []float64, op comm.Op) {
	operation := C.dprg_operation{kind: C.DPRG_SUM, channel: channel}
	if op == comm.Max {
		operation.kind = C.DPRG_MAX
	}
	w.post(transfer{operation, memory.Bytes(values), true, true}, 1)
}

func (w *world) Reduce(values []float64, op comm.Op) {
	if len(values) > 0 {
		w.startReduce(C.DPRG_DATA, values, op)
		w.wait(nil, nil)
	}
}

func (w *world) Broadcast(data []byte) []byte { return w.broadcast(C.DPRG_DATA, data, 0) }

func (w *world) broadcast(channel C.int, data []byte, root int) []byte {
	spread := func(bytes []byte) {
		operation := C.dprg_operation{kind: C.DPRG_BROADCAST, channel: channel, peer: C.int(root)}
		w.post(transfer{operation, bytes, w.rank == root, w.rank != root}, 1)
		w.wait(nil, nil)
	}
	length := []int64{int64(len(data))}
	if spread(memory.Bytes(length)); w.rank != root {
		data = make([]byte, length[0])
	}
	spread(data)
	return data
}

func (w *world) Gather(data []byte) [][]byte {
	lengths := make([]float64, w.size)
	lengths[w.rank] = float64(len(data))
	w.Reduce(lengths, comm.Sum)
	starts := make([]int, w.size+1)
	for rank, length := range lengths {
		starts[rank+1] = starts[rank] + int(length)
	}
	if w.rank == 0 { // Its own come first.
		data = append(make([]byte, 0, starts[w.size]), data...)[:starts[w.size]]
	}
	counts := make([]C.int, w.size)
	for from := starts[1]; from < starts[w.size]; from += w.longest {
		within := func(place int) int { return min(max(place, from), from+w.longest) }
		for rank := range counts {
			counts[rank] = C.int(within(starts[rank+1]) - within(starts[rank]))
		}
		C.dprg_shares(&counts[0], C.int(w.size))
		part := data[min(max(from-starts[w.rank], 0), len(data)):]
		if w.rank > 0 {
			part = part[:counts[w.rank]]
		}
		w.post(transfer{C.dprg_operation{kind: C.DPRG_GATHER}, part[:min(len(part), w.longest)], w.rank > 0,
			w.rank == 0}, 1)
		w.wait(nil, nil)
	}
	if w.rank > 0 {
		return nil
	}
	parts := make([][]byte, w.size)
	for rank := range parts {
		parts[rank] = slices.Clip(data[starts[rank]:starts[rank+1]])
	}
	return parts
}

func (w *world) Sync() {
	ballot := w.vote(w.size)
	w.wait(nil, nil)
	if w.culprit = -int(ballot[0]); w.culprit < w.size {
		panic(fault.ErrElsewhere)
	}
}

// vote starts the search for the lowest candidate, which it finds negated.
func (w *world) vote(candidate int) []float64 {
	ballot := []float64{-float64(candidate)}
	w.startReduce(C.DPRG_CONTROL, ballot, comm.Max)
	return ballot
}
