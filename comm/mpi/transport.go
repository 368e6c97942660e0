package mpi

// #include "binding.h"
import "C"

import (
	"os"
	"runtime"
	"slices"
	"strconv"
	"unsafe"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
)

// world is the transport over MPI_COMM_WORLD.
type world struct {
	rank, size int
	pinned     runtime.Pinner // the buffers of pending requests
	culprit    int            // the lowest rank known to have failed, or size
	longest    int            // message, in bytes
	bySlurm    bool
	watchdog
}

func (w *world) Rank() int { return w.rank }
func (w *world) Size() int { return w.size }

// longestMessage keeps MPI's counts, which are C ints, from overflowing. Tests lower it, for all ranks alike.
func longestMessage() int {
	const most, least = 1 << 30, 8
	if bytes, err := strconv.Atoi(os.Getenv("DPRG_MPI_MESSAGE_BYTES")); err == nil {
		return min(max(bytes, least), most)
	}
	return most
}

// lend pins a buffer until the next wait ends, and returns its address.
func lend[T any](w *world, buffer []T) unsafe.Pointer {
	if len(buffer) == 0 {
		return nil
	}
	w.pinned.Pin(&buffer[0])
	return unsafe.Pointer(&buffer[0])
}

// post lends a buffer, and starts each of the messages that it takes. An empty one takes one.
func post[T any](w *world, buffer []T, start func(data unsafe.Pointer, bytes C.int)) {
	size := int(unsafe.Sizeof(buffer[0]))
	for more := true; more; more = len(buffer) > 0 {
		count := min(len(buffer), w.longest/size)
		start(lend(w, buffer), C.int(count*size))
		buffer = buffer[count:]
	}
}

func send[T any](w *world, buffer []T, to int, tag C.int) {
	post(w, buffer, func(data unsafe.Pointer, bytes C.int) { C.dprg_send(data, bytes, C.int(to), tag) })
}

func receive[T any](w *world, buffer []T, from int, tag C.int) {
	post(w, buffer, func(data unsafe.Pointer, bytes C.int) { C.dprg_receive(data, bytes, C.int(from), tag) })
}

func (w *world) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	if len(from) > len(w.neighbours) {
		w.neighbours = slices.Clone(from)
	}
	for k, peer := range from {
		receive(w, inbox[k], peer, C.DPRG_TAG_EXCHANGE)
	}
	for _, peer := range to {
		send(w, message, peer, C.DPRG_TAG_EXCHANGE)
	}
	defer w.wait(to, from) // Deferred, so that a panic in meanwhile leaves no request behind.
	if meanwhile != nil {
		meanwhile()
	}
}

func (w *world) Send(to int, data []byte) {
	send(w, []int64{int64(len(data))}, to, C.DPRG_TAG_LENGTH)
	send(w, data, to, C.DPRG_TAG_BYTES)
	w.wait([]int{to}, nil)
}

func (w *world) Receive(from int, buffer []byte) []byte {
	length := []int64{0}
	receive(w, length, from, C.DPRG_TAG_LENGTH)
	w.wait(nil, []int{from})
	buffer = slices.Grow(buffer[:0], int(length[0]))[:length[0]]
	receive(w, buffer, from, C.DPRG_TAG_BYTES)
	w.wait(nil, []int{from})
	return buffer
}

func (w *world) startReduce(channel C.int, values []float64, op comm.Op) {
	maximum := C.int(0)
	if op == comm.Max {
		maximum = 1
	}
	post(w, values, func(data unsafe.Pointer, bytes C.int) {
		C.dprg_reduce(channel, (*C.double)(data), bytes/C.sizeof_double, maximum)
	})
}

func (w *world) Reduce(values []float64, op comm.Op) {
	if len(values) > 0 {
		w.startReduce(C.DPRG_DATA, values, op)
		w.wait(nil, nil)
	}
}

func (w *world) Broadcast(data []byte) []byte { return w.broadcast(C.DPRG_DATA, data, 0) }

func (w *world) broadcast(channel C.int, data []byte, root int) []byte {
	length := []int64{int64(len(data))}
	spread(w, channel, length, root)
	if w.rank != root {
		data = make([]byte, length[0])
	}
	spread(w, channel, data, root)
	return data
}

func spread[T any](w *world, channel C.int, buffer []T, root int) {
	post(w, buffer, func(data unsafe.Pointer, bytes C.int) { C.dprg_broadcast(channel, data, bytes, C.int(root)) })
	w.wait(nil, nil)
}

func (w *world) Gather(data []byte) [][]byte {
	lengths := make([]float64, w.size)
	lengths[w.rank] = float64(len(data))
	w.Reduce(lengths, comm.Sum)
	starts := make([]int, w.size+1)
	for rank, length := range lengths {
		starts[rank+1] = starts[rank] + int(length)
	}
	var all []byte
	if w.rank == 0 {
		all = make([]byte, starts[w.size])
	}
	for from := 0; from < starts[w.size]; from += w.longest {
		w.gatherWindow(all, data, starts, from, min(from+w.longest, starts[w.size]))
	}
	if w.rank > 0 {
		return nil
	}
	parts := make([][]byte, w.size)
	for rank := range parts {
		parts[rank] = slices.Clip(all[starts[rank]:starts[rank+1]])
	}
	return parts
}

// gatherWindow fills all[from:to] on rank 0, given where in all each rank's data starts.
func (w *world) gatherWindow(all, data []byte, starts []int, from, to int) {
	within := func(place int) C.int { return C.int(min(max(place, from), to) - from) }
	counts, offsets := make([]C.int, w.size), make([]C.int, w.size)
	for rank := range counts {
		offsets[rank], counts[rank] = within(starts[rank]), within(starts[rank+1])-within(starts[rank])
	}
	sent := min(max(from-starts[w.rank], 0), len(data))
	if w.rank == 0 {
		all = all[from:]
	}
	C.dprg_gather(lend(w, data[sent:]), counts[w.rank], lend(w, all), (*C.int)(lend(w, counts)),
		(*C.int)(lend(w, offsets)))
	w.wait(nil, nil)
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
