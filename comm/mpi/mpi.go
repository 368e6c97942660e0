// Package mpi runs one agent in each MPI rank. It is the only code that sees
// mpi.h; build it with CC=mpicc, which chooses the MPI.
package mpi

// #cgo LDFLAGS: -lpthread
// #include "binding.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/launcher"
)

// MPI wants all calls from the thread that started it.
func init() { runtime.LockOSThread() }

// Version names the MPI library that the program is linked with.
func Version() string { return version() }

var version = sync.OnceValue(func() string {
	line, _, _ := strings.Cut(C.GoString(C.dprg_version()), "\n")
	line, _, _ = strings.Cut(line, ",")
	return strings.Join(strings.Fields(strings.Replace(line, "Version:", "", 1)), " ")
})

// Run starts MPI, runs body as this rank's agent, and ends MPI. Call it once,
// from the main goroutine. Without a launcher, body is the only agent.
//
// If body fails or panics on any rank, one rank prints the error to standard
// error and Run returns it on all of them. Ranks that do not reach their next
// Sync within seconds are aborted instead.
func Run(body func(comm.Transport) error) error {
	started := launcher.Detect()
	if !started.Wired && started.Size == 1 {
		err := comm.RunLocal(1, body)
		if err != nil {
			fault.Report(err)
		}
		return err
	}
	if !started.Wired && !maySpeakPMI1() {
		return refuse(started)
	}

	w, threads := start(started)
	defer w.finalize()
	if w.size == 1 && started.Size > 1 {
		return refuse(started)
	}
	if threads == C.DPRG_ONLY_THREAD {
		return w.conclude(fault.Input("%s provides only MPI_THREAD_SINGLE, but a Go program always has several threads: "+
			"use an MPI that is built for MPI_THREAD_FUNNELED or higher", Version()))
	}
	return w.conclude(fault.Guard(w.rank, func() error { return body(w) }))
}

// maySpeakPMI1 reports whether to try an srun that offers no process manager. An MPI linked
// with SLURM's PMI-1 library needs none. Of those that are not, only Open MPI aborts.
func maySpeakPMI1() bool { return !isOpenMPI() || C.dprg_has_pmi1() != 0 }

func start(l launcher.Launch) (w *world, threads C.int) {
	starting.Store(true)
	defer starting.Store(false)
	tuneOpenMPI()
	w = &world{rank: l.Rank, bySlurm: l.BySlurm, stage: stage{longest: pieceLength()}}
	w.connect("starting MPI", func() {
		found := C.dprg_init()
		w.rank, w.size, w.culprit, threads = int(found.rank), int(found.size), int(found.size), found.threads
		awaitPeers(l)
		C.dprg_open_control()
		w.Broadcast(nil) // These open the links that collectives use.
		w.Gather([]byte{0})
		w.Sync()
	})
	w.anyThread = threads == C.DPRG_ANY_THREAD
	running.Store(w)
	return w, threads
}

func (w *world) finalize() {
	running.Store(nil)
	w.bounded(time.Minute, func() { C.dprg_finalize() }, func(limit time.Duration) error {
		return fmt.Errorf("MPI_Finalize has not returned in %v: a rank or its node has stopped answering", limit)
	})
}

// conclude brings all ranks to the same result, given this one's.
func (w *world) conclude(err error) error {
	switch {
	case w.culprit < w.size: // Sync has already heard of a failure.
	case err == nil:
		_ = fault.Guard(w.rank, func() error { w.Sync(); return nil }) // It sets culprit.
	default:
		ballot := w.vote(w.rank)
		if !w.complete(grace) {
			w.abort(err)
		}
		w.culprit = -int(ballot[0])
	}
	if w.culprit == w.size {
		return nil
	}

	var message []byte
	if w.rank == w.culprit {
		message = append([]byte{byte(fault.Status(err))}, err.Error()...)
	}
	message = w.broadcast(C.DPRG_CONTROL, message, w.culprit)
	if w.rank != w.culprit {
		err = &fault.Error{Status: int(message[0]), Err: errors.New(string(message[1:]))}
	}
	if failure.Store(int64(fault.Status(err))); w.rank == 0 {
		fault.Report(err)
	}
	// A launcher kills the job at the first failing exit, so none may come before the message.
	w.vote(0)
	w.wait(nil, nil)
	return err
}

// refuse ends one of several processes that do not know of each other.
func refuse(l launcher.Launch) error {
	remedy := "use that MPI's own mpiexec, or srun --mpi=pmi2"
	if isOpenMPI() {
		remedy = "use Open MPI's mpirun, or srun --mpi=pmix"
	}
	err := fault.Input("%s started %d processes, but each would run alone, because this program is built with %s: %s, "+
		"or rebuild with the launcher's MPI; if separate runs are meant, set %s=1",
		l.Name, l.Size, Version(), remedy, launcher.Override)
	if failure.Store(fault.BadInput); l.Rank == 0 {
		fault.Report(err)
	} else {
		time.Sleep(grace) // Let the first one speak before the launcher kills it.
	}
	return err
}
