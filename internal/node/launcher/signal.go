package launcher

import (
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
)

// Until a solve has iterates there is nothing to save, so a signal ends the job at once, whatever
// it is reading or computing. From then on it asks the loop to stop with a checkpoint.
var (
	phase     sync.Mutex // held for ever by a process that is leaving
	postponed bool
	requested atomic.Bool
)

// CatchSignals handles SIGUSR1, SIGTERM and SIGINT. At the first it calls leave, which must not return,
// or after PostponeSignals, announce. A second Ctrl-C ends the process at once.
func CatchSignals(leave, announce func()) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGUSR1, syscall.SIGTERM, syscall.SIGINT)
	go func() {
		for caught := range signals {
			if caught == syscall.SIGINT {
				signal.Reset(syscall.SIGINT)
			}
			phase.Lock()
			if !postponed {
				leave()
			}
			if !requested.Swap(true) {
				announce()
			}
			phase.Unlock()
		}
	}()
}

// PostponeSignals says that the caller will from now on look at Signalled.
func PostponeSignals() {
	phase.Lock()
	defer phase.Unlock()
	postponed = true
}

// Signalled reports whether a signal has come since PostponeSignals.
func Signalled() bool { return requested.Load() }
