package hdf5

import (
	"bufio"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// A request stands alone, so that any helper can answer it.
type request struct {
	File         File
	Task         task
	Path         string
	Attributes   []string
	Start, Count []int
	Bytes        int     // how many follow a reply without a failure
	Work         float64 // about how many bytes the library has to handle
}

type task int

const (
	list task = iota
	describe
	numbers
	texts
)

type reply struct {
	Failure string
	Object  *Object
	Strings []string
}

// linger is how long idle helpers wait for more work before they give their memory back.
const linger = 300 * time.Millisecond

// The agents of a process share at most one helper for each core.
var (
	turns = make(chan struct{}, runtime.GOMAXPROCS(0))
	pool  struct {
		sync.Mutex
		idle    []*helper
		dismiss *time.Timer
	}
)

func ask(q request, dst []byte) (reply, error) {
	turns <- struct{}{}
	defer func() { <-turns }()
	h, err := hire()
	if err != nil {
		return reply{}, fmt.Errorf("is an HDF5 file, and the process that would read it cannot be started: %w", err)
	}
	r, err := h.exchange(q, dst)
	switch {
	case err != nil:
		return reply{}, explainDeath(h.stop())
	case r.Failure != "":
		h.stop() // The library's state is suspect.
		return reply{}, errors.New(r.Failure)
	}
	release(h)
	return r, nil
}

func hire() (*helper, error) {
	pool.Lock()
	defer pool.Unlock()
	if last := len(pool.idle) - 1; last >= 0 {
		h := pool.idle[last]
		pool.idle = pool.idle[:last]
		return h, nil
	}
	return start()
}

func release(h *helper) {
	pool.Lock()
	defer pool.Unlock()
	pool.idle = append(pool.idle, h)
	if pool.dismiss == nil {
		pool.dismiss = time.AfterFunc(linger, dismiss)
	}
	pool.dismiss.Reset(linger)
}

func dismiss() {
	pool.Lock()
	idle := pool.idle
	pool.idle = nil
	pool.Unlock()
	for _, h := range idle {
		h.stop()
	}
}

// helper is a running process. It ends when its requests do, so it cannot outlive us.
type helper struct {
	process           *exec.Cmd
	requests, replies *os.File
	in                *bufio.Reader
	encoder           *gob.Encoder
	decoder           *gob.Decoder
}

func start() (*helper, error) {
	theirRequests, requests, err := blockingPipe()
	if err != nil {
		return nil, err
	}
	replies, theirReplies, err := blockingPipe()
	if err != nil {
		return nil, errors.Join(err, theirRequests.Close(), requests.Close())
	}
	// A large pipe only saves time.
	_, _ = unix.FcntlInt(replies.Fd(), unix.F_SETPIPE_SZ, 1<<20)
	// This path still leads to the running program after its file has been replaced.
	process := exec.Command("/proc/self/exe")
	process.Args[0] = "dprg-mpi-hdf5"
	// Locking fails on some cluster file systems, and a reader does not need it.
	process.Env = append(os.Environ(), helperVariable+"=1", "HDF5_USE_FILE_LOCKING=FALSE",
		"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "GOMAXPROCS=2")
	// glibc would otherwise give the buffers of every chunk back to the kernel, and fault them in again.
	process.Env = append(process.Env,
		"MALLOC_TRIM_THRESHOLD_=67108864", "MALLOC_MMAP_THRESHOLD_=33554432", "MALLOC_TOP_PAD_=4194304")
	process.ExtraFiles = []*os.File{theirRequests, theirReplies}
	if err := errors.Join(process.Start(), theirRequests.Close(), theirReplies.Close()); err != nil {
		return nil, errors.Join(err, requests.Close(), replies.Close())
	}
	in := bufio.NewReader(replies)
	return &helper{process, requests, replies, in, gob.NewEncoder(requests), gob.NewDecoder(in)}, nil
}

// blockingPipe is os.Pipe without the poller, which would add a thread switch to every read.
func blockingPipe() (r, w *os.File, err error) {
	var ends [2]int
	if err := unix.Pipe2(ends[:], unix.O_CLOEXEC); err != nil {
		return nil, nil, err
	}
	return os.NewFile(uintptr(ends[0]), "pipe"), os.NewFile(uintptr(ends[1]), "pipe"), nil
}

func (h *helper) exchange(q request, dst []byte) (r reply, err error) {
	if err = h.encoder.Encode(q); err == nil {
		err = h.decoder.Decode(&r)
	}
	if err == nil && r.Failure == "" {
		_, err = io.ReadFull(h.in, dst)
	}
	return r, err
}

func (h *helper) stop() *os.ProcessState {
	_, _, _ = h.requests.Close(), h.replies.Close(), h.process.Wait()
	return h.process.ProcessState
}

func explainDeath(state *os.ProcessState) error {
	if state != nil && state.Sys().(syscall.WaitStatus).Signal() == syscall.SIGKILL {
		return errors.New("the process that read it was killed, probably for lack of memory; ask for more memory")
	}
	switch state.ExitCode() {
	case exitLooping:
		return damaged("the library loops on it")
	case exitSwelling:
		return damaged("the library takes ever more memory on it")
	}
	return damaged("the library crashes on it")
}

func damaged(why string) error {
	return fmt.Errorf("the HDF5 file is damaged (%s); copy, download or write it again", why)
}
