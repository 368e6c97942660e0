package mpi

// #include "binding.h"
import "C"

import (
	"os"
	"runtime"
	"sync/atomic"
	"time"
)

var (
	starting atomic.Bool           // MPI_Init is under way
	running  atomic.Pointer[world] // from then until MPI_Finalize
	failure  atomic.Int64          // the status of a job that is known to have failed
)

// Exit ends all ranks with the given status, from 0 to 255, and does not return. Any goroutine of one
// rank or several may call it, whatever the agents are doing. As a rule only one calls its farewell.
// A job that has already failed keeps its status, since a launcher answers a failure with signals.
func Exit(status int, farewell func()) {
	const startUp = 10 * time.Second
	for began := time.Now(); starting.Load() && time.Since(began) < startUp; {
		time.Sleep(slice)
	}
	if failed := failure.Load(); failed != 0 {
		time.Sleep(grace) // for the message
		os.Exit(int(failed))
	}
	switch w := running.Load(); {
	case w != nil && w.anyThread:
		w.exit(status, farewell)
	case w != nil && w.rank > 0: // Only the launcher can end the others. Let rank 0 speak first, if it will.
		time.Sleep(grace)
	}
	farewell()
	os.Exit(status)
}

// exit lets rank 0 end the job if that has been asked to as well, which spares all ranks writing to all.
func (w *world) exit(status int, farewell func()) {
	if !w.seize() {
		return
	}
	wait := grace
	if w.rank == 0 { // Its signal may be the launcher's answer to another rank's abort.
		wait = slice
	}
	if w.outranked.Load() || heard(wait) {
		if !w.bySlurm {
			time.Sleep(4 * grace) // The abort comes. An exit before it would change Hydra's status.
		}
		os.Exit(status)
	}
	farewell()
	note := failing
	if w.bySlurm { // srun would report the kills of an abort, and not its status.
		note = leaving + status
	}
	for peer := range w.size {
		if peer != w.rank {
			C.dprg_note(C.int(peer), C.int(note))
		}
	}
	heard(grace / 5) // The notes need MPI to run for a while.
	if !w.bySlurm {
		C.dprg_abort(C.int(status))
	}
	os.Exit(status)
}

// seize takes MPI from the agent for good, and reports whether it is still running.
func (w *world) seize() bool {
	runtime.LockOSThread()
	C.dprg_seize()
	return running.Load() != nil
}

// heard reports whether another rank says within limit that it ends the job.
func heard(limit time.Duration) bool {
	for began := time.Now(); time.Since(began) < limit; time.Sleep(time.Millisecond) {
		if mail := C.dprg_next_note(); mail.found != 0 && mail.kind >= failing {
			return true
		}
	}
	return false
}
