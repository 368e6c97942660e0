package hdf5

import (
	"encoding/gob"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// helperVariable makes any program that imports this package a helper, a test's too.
const helperVariable = "DPRG_MPI_HDF5_HELPER"

const (
	exitLooping  = 10
	exitSwelling = 11
)

func init() {
	if os.Getenv(helperVariable) != "" {
		serve(os.NewFile(3, "requests"), os.NewFile(4, "replies"))
		os.Exit(0)
	}
}

func serve(requests, replies *os.File) {
	// A terminal or a scheduler signals every process of the job. The one that asks decides what follows.
	signal.Ignore(syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGUSR1, syscall.SIGUSR2)
	_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{})
	var allowed atomic.Pointer[usage]
	go watch(&allowed)

	var s session
	decoder, encoder := gob.NewDecoder(requests), gob.NewEncoder(replies)
	for {
		var q request
		if decoder.Decode(&q) != nil {
			return
		}
		allowed.Store(allowance(q))
		r, payload := s.answer(q)
		allowed.Store(nil)
		if encoder.Encode(r) != nil {
			return
		}
		if _, err := replies.Write(payload); err != nil {
			return
		}
	}
}

// usage counts processor time, so that a slow file system is not taken for a loop.
type usage struct{ seconds, bytes float64 }

// allowance is far more than a sound file takes.
func allowance(q request) *usage {
	size := 0.0
	if info, err := os.Stat(q.File.Path); err == nil {
		size = float64(info.Size())
	}
	return &usage{secondsUsed() + 3 + q.Work/2e6 + size/5e7, bytesUsed() + 1<<29 + 4*q.Work}
}

func watch(allowed *atomic.Pointer[usage]) {
	for range time.Tick(50 * time.Millisecond) {
		limit := allowed.Load()
		if limit == nil {
			continue
		}
		if secondsUsed() > limit.seconds {
			os.Exit(exitLooping)
		}
		if bytesUsed() > limit.bytes {
			os.Exit(exitSwelling)
		}
	}
}

func secondsUsed() float64 {
	var r syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &r)
	return float64(r.Utime.Nano()+r.Stime.Nano()) / 1e9
}

// bytesUsed is 0 where it cannot be told.
func bytesUsed() float64 {
	var all, resident float64
	text, _ := os.ReadFile("/proc/self/statm")
	_, _ = fmt.Sscan(string(text), &all, &resident)
	return resident * float64(os.Getpagesize())
}
