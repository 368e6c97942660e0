package mpi

/*
#cgo noescape dprg_next_note
#cgo nocallback dprg_next_note
#include "binding.h"
*/
import "C"

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"dprg-mpi/internal/message/fault"
)

// The notes that ranks pass on the control channel.
const (
	ping = iota
	pong
	failing // the sender will report a failure, so higher ranks need not
	leaving // plus a status: all ranks are to exit with it
)

const (
	// slice is how long a wait goes between looks at the notes. Time is
	// counted in slices, so suspending the whole job does not look like a stall.
	slice = 50 * time.Millisecond
	// grace is how long a failing rank gives the others to notice.
	grace = 1500 * time.Millisecond
	// patience is how many time-outs a rank waits among peers that all answer.
	patience = 10
)

var timeout = 10 * time.Minute

// SetTimeout sets how long a rank may stay silent before a rank that waits for it
// ends the job; 0 is for ever. The default is ten minutes. It must exceed the
// longest stretch of computing or reading between two messages.
func SetTimeout(limit time.Duration) { timeout = limit }

// watchdog tells a stopped rank from those that merely wait for it: a waiting
// rank answers pings.
type watchdog struct {
	neighbours []int
	unanswered map[int]int // pings to each rank since it was last heard from
	served     time.Time
	outranked  atomic.Bool // another rank is ending the job, and will say why
}

// wait completes all pending requests, which involve the given peers; none are
// given for a collective.
func (w *world) wait(to, from []int) {
	if time.Since(w.served) > slice {
		w.serve()
	}
	for thirds := 1; !w.complete(timeout / 3); thirds++ {
		if timeout == 0 {
			continue
		}
		if thirds == 3*patience {
			w.abort(fmt.Errorf("rank %d has waited %v although the ranks around it answer: check the network, or raise the time-out", w.rank, patience*timeout))
		}
		if thirds == 1 {
			w.unanswered = map[int]int{}
		}
		w.check(slices.Concat(from, to))
	}
}

// check ends the job if a peer has let two pings pass, and otherwise pings again.
func (w *world) check(peers []int) {
	if len(peers) == 0 {
		peers = slices.Clone(w.neighbours)
	}
	if len(peers) == 0 {
		peers = []int{(w.rank + 1) % w.size}
	}
	slices.Sort(peers)
	peers = slices.Compact(peers)
	silent := slices.DeleteFunc(slices.Clone(peers), func(peer int) bool { return w.unanswered[peer] < 2 })
	// A rank stopped while writing to this one's shared memory blocks all its mail.
	// So if several are silent, a neighbour that can tell which one goes first.
	if len(silent) == 1 || len(silent) > 1 && time.Duration(w.unanswered[silent[0]]-2)*max(timeout/3, 4*slice) > grace {
		names := strings.ReplaceAll(strings.Trim(fmt.Sprint(silent[:min(len(silent), 4)]), "[]"), " ", " or ")
		w.abort(fmt.Errorf("rank %s has not answered its neighbour, rank %d, within the time-out of %v: check its node, or raise the time-out if it is only busy",
			names, w.rank, timeout))
	}
	for _, peer := range peers {
		w.unanswered[peer]++
		C.dprg_note(C.int(peer), ping)
	}
}

// complete reports whether the pending requests ended within limit, or within a
// few slices if that is longer.
func (w *world) complete(limit time.Duration) bool {
	for k := range max(limit/slice, 4) {
		if poll(k > 0) {
			w.pinned.Unpin()
			return true
		}
		w.serve()
	}
	return false
}

// serve reads the notes that have arrived.
func (w *world) serve() {
	w.served = time.Now()
	var from, kind C.int
	for C.dprg_next_note(&from, &kind) != 0 {
		delete(w.unanswered, int(from))
		switch kind {
		case ping:
			C.dprg_note(from, pong)
		case failing:
			w.outranked.Store(true)
		case pong:
		default:
			os.Exit(int(kind - leaving))
		}
	}
}

// abort ends a job whose ranks cannot all be reached. Of the ranks that come
// here at about the same time, the lowest reports.
func (w *world) abort(err error) {
	for peer := w.rank + 1; peer < w.size; peer++ {
		C.dprg_note(C.int(peer), failing)
	}
	w.linger(grace / 2)
	if w.outranked.Load() {
		w.linger(4 * grace)
	}
	fault.Report(err)
	C.dprg_abort(C.int(fault.Status(err)))
	os.Exit(fault.Status(err))
}

func (w *world) linger(limit time.Duration) {
	for range limit / time.Millisecond {
		time.Sleep(time.Millisecond)
		w.serve()
	}
}
