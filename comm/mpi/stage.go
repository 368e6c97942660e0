package mpi

// #include "binding.h"
import "C"

import (
	"os"
	"strconv"
	"unsafe"
)

// MPI must never see Go's memory. On InfiniBand and similar networks it remembers which pages it has registered
// with the card, and learns of freed pages by hooking the C library. Go returns its pages with raw system calls, so a
// later message at the same address would use the old pages, with no error. Therefore every message is copied
// through buffers that C allocates and never frees. It goes in pieces, so that the buffers stay small and in cache.
const (
	// longestPiece, in bytes, is long enough to hide the latency of a handshake.
	longestPiece = 256 << 10
	// piecesInFlight is shared by the transfers of one call. Each has at least one: if a transfer had to wait for
	// another's buffer, ranks could wait for each other in a circle.
	piecesInFlight = 16
)

// pieceLength holds whole float64s. Tests lower it, for all ranks alike.
func pieceLength() int {
	if bytes, err := strconv.Atoi(os.Getenv("DPRG_MPI_MESSAGE_BYTES")); err == nil {
		return min(max(bytes&^7, 8), longestPiece)
	}
	return longestPiece
}

// transfer is one message, or one rank's part in a collective.
type transfer struct {
	operation C.dprg_operation
	rest      []byte // that no piece has taken yet
	in, out   bool   // whether to copy it into the buffers, and out of them
}

// piece is what a slot is carrying.
type piece struct {
	transfer     int
	data, buffer []byte
}

// stage moves the pending transfers through the slots.
type stage struct {
	longest   int
	transfers []transfer
	pieces    []piece // by slot
	active    int     // slots
	moved     int     // pieces, ever
}

// post starts one of so many transfers that a call makes. An empty one takes one piece.
func (s *stage) post(t transfer, among int) {
	s.transfers = append(s.transfers, t)
	last := len(s.transfers) - 1
	for range max(piecesInFlight/max(among, 2), 1) {
		s.pieces = append(s.pieces, piece{transfer: last})
		if s.start(len(s.pieces) - 1); len(s.transfers[last].rest) == 0 {
			break
		}
	}
}

// start fills a slot with the next piece of its transfer. MPI matches pieces in the order that they were started.
func (s *stage) start(slot int) {
	p := &s.pieces[slot]
	t := &s.transfers[p.transfer]
	bytes := min(len(t.rest), s.longest)
	p.data, t.rest = t.rest[:bytes], t.rest[bytes:]
	p.buffer = unsafe.Slice((*byte)(C.dprg_buffer(C.int(slot), C.int(bytes))), bytes)
	if t.in {
		copy(p.buffer, p.data)
	}
	C.dprg_start(C.int(slot), t.operation, C.int(bytes))
	s.active++
}

// advance takes in the pieces that have arrived, starts the next ones, and reports whether all transfers have ended.
func (s *stage) advance() bool {
	finished := C.dprg_test(C.int(len(s.pieces)))
	for _, slot := range unsafe.Slice(finished.slots, finished.count) {
		p := &s.pieces[slot]
		t := &s.transfers[p.transfer]
		if t.out {
			copy(p.data, p.buffer)
		}
		s.active--
		s.moved++
		if len(t.rest) > 0 {
			s.start(int(slot))
		}
	}
	if s.active > 0 {
		return false
	}
	clear(s.transfers) // They would keep the caller's memory alive.
	clear(s.pieces)
	s.transfers, s.pieces = s.transfers[:0], s.pieces[:0]
	return true
}
