package mpi

// #include "binding.h"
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
// longest stretch of computing or reading between two messages. Set before Run,
// it also limits the start of MPI, to no less than five seconds.
func SetTimeout(limit time.Duration) { timeout = limit }

// watchdog tells a stopped rank from those that merely wait for it: a waiting
// rank answers pings.
type watchdog struct {
	connecting bool        // a limit of its own covers the wait
	unanswered map[int]int // pings to each rank since it was last heard from
	served     time.Time
	outranked  atomic.Bool // another rank is ending the job, and will say why
}

// wait completes all pending transfers, which involve the given peers; none are
// given for a collective.
func (w *world) wait(to, from []int) {
	if time.Since(w.served) > slice {
		w.serve()
	}
	for thirds := 1; !w.complete(timeout / 3); thirds++ {
		if timeout == 0 || w.connecting {
			continue
		}
		if thirds == 3*patience {
			w.abort(fmt.Errorf("rank %d has waited %v although the ranks around it answer, so a link may be blocked: %s",
				w.rank, patience*timeout, checkNetwork()))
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
		w.abort(fmt.Errorf("rank %s has not answered its neighbour, rank %d, within the time-out of %v: "+
			"check its node, or raise the time-out if it is only busy",
			names, w.rank, timeout))
	}
	for _, peer := range peers {
		w.unanswered[peer]++
		C.dprg_note(C.int(peer), ping)
	}
}

// complete reports whether the pending transfers ended before they had stood still
// for limit, or for a few slices if that is longer.
func (w *world) complete(limit time.Duration) bool {
	for idle := 0; idle < int(max(limit/slice, 4)); {
		moved := w.moved
		if w.poll(idle > 0) {
			return true
		}
		if idle++; w.moved != moved {
			idle = 0
		}
		w.serve()
	}
	return false
}

// serve reads the notes that have arrived.
func (w *world) serve() {
	w.served = time.Now()
	for mail := C.dprg_next_note(); mail.found != 0; mail = C.dprg_next_note() {
		delete(w.unanswered, int(mail.from))
		switch mail.kind {
		case ping:
			C.dprg_note(mail.from, pong)
		case failing:
			w.outranked.Store(true)
		case pong:
		default:
			os.Exit(int(mail.kind - leaving))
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

// connect puts the time-out on work in which MPI opens its links, and in which no rank can be asked whether it lives.
func (w *world) connect(doing string, work func()) {
	const least = 5 * time.Second // A busy node may need that long to start its ranks.
	w.connecting = true
	defer func() { w.connecting = false }()
	w.bounded(least, work, func(limit time.Duration) error {
		return fmt.Errorf("%s has not ended within the time-out of %v, so a rank is late or a link is blocked: %s",
			doing, limit, checkNetwork())
	})
}

// checkNetwork is the remedy for a blocked link.
func checkNetwork() string {
	choose := "for Open MPI, OMPI_MCA_btl_tcp_if_include=eth0 or mpirun --mca btl_tcp_if_include eth0"
	if !isOpenMPI() {
		choose = "UCX_NET_DEVICES=eth0 or FI_TCP_IFACE=eth0; Open MPI's name for it is btl_tcp_if_include"
	}
	return "the usual cause is an interface such as docker0 that has the same address on every host. " +
		"Name the one that joins the nodes (" + choose + "), check the firewall, or raise the time-out"
}

// bounded ends the process if work that cannot be interrupted outlasts both the time-out and least.
func (w *world) bounded(least time.Duration, work func(), explain func(limit time.Duration) error) {
	if timeout > 0 {
		limit, delay := max(timeout, least), time.Duration(0)
		if w.rank > 0 { // The launcher has usually ended them by then, so that only rank 0 speaks.
			delay = 5 * grace
		}
		defer time.AfterFunc(limit+delay, func() {
			failure.Store(fault.Failure)
			fault.Report(explain(limit))
			os.Exit(fault.Failure)
		}).Stop()
	}
	work()
}
