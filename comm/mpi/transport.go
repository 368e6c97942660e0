package mpi

// #include "binding.h"
import "C"

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"unsafe"

	"dprg-mpi/comm"
	"dprg-mpi/internal/fault"
)

// world is the transport over MPI_COMM_WORLD.
type world struct {
	rank, size int
	pinned     runtime.Pinner // the buffers of pending requests
	culprit    int            // the lowest rank known to have failed, or size
	watchdog
}

func (w *world) Rank() int { return w.rank }
func (w *world) Size() int { return w.size }

// lend pins a buffer until the next wait ends, and returns its address and bytes.
func lend[T any](w *world, buffer []T) (unsafe.Pointer, C.int) {
	if len(buffer) == 0 {
		return nil, 0
	}
	bytes := len(buffer) * int(unsafe.Sizeof(buffer[0]))
	if bytes > math.MaxInt32 {
		panic(&fault.Error{Status: fault.Failure, Err: fmt.Errorf("a message of %d bytes exceeds MPI's limit of 2 GiB: lower the rank or the dimension", bytes)})
	}
	w.pinned.Pin(&buffer[0])
	return unsafe.Pointer(&buffer[0]), C.int(bytes)
}

func send[T any](w *world, buffer []T, to int, tag C.int) {
	data, bytes := lend(w, buffer)
	C.dprg_send(data, bytes, C.int(to), tag)
}

func receive[T any](w *world, buffer []T, from int, tag C.int) {
	data, bytes := lend(w, buffer)
	C.dprg_receive(data, bytes, C.int(from), tag)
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
	data, _ := lend(w, values)
	maximum := C.int(0)
	if op == comm.Max {
		maximum = 1
	}
	C.dprg_reduce(channel, (*C.double)(data), C.int(len(values)), maximum)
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
	address, bytes := lend(w, length)
	C.dprg_broadcast(channel, address, bytes, C.int(root))
	w.wait(nil, nil)
	if w.rank != root {
		data = make([]byte, length[0])
	}
	address, bytes = lend(w, data)
	C.dprg_broadcast(channel, address, bytes, C.int(root))
	w.wait(nil, nil)
	return data
}

func (w *world) Gather(data []byte) [][]byte {
	lengths := make([]float64, w.size)
	lengths[w.rank] = float64(len(data))
	w.Reduce(lengths, comm.Sum)
	counts, offsets, total := make([]C.int, w.size), make([]C.int, w.size), 0
	for rank, length := range lengths {
		counts[rank], offsets[rank] = C.int(length), C.int(total)
		total += int(length)
	}
	var all []byte
	if w.rank == 0 {
		all = make([]byte, total)
	}
	mine, bytes := lend(w, data)
	into, _ := lend(w, all)
	lend(w, counts)
	lend(w, offsets)
	C.dprg_gather(mine, bytes, into, &counts[0], &offsets[0])
	w.wait(nil, nil)
	if w.rank > 0 {
		return nil
	}
	parts := make([][]byte, w.size)
	for rank := range parts {
		parts[rank] = slices.Clip(all[offsets[rank]:][:counts[rank]])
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
