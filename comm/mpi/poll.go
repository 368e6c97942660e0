package mpi

import (
	"syscall"
	"time"
	"unsafe"
)

// poll advances the pending transfers for one slice, and reports whether they ended.
//
// MPI_Waitall spins, which starves the awaited rank when ranks share cores. So
// this yields between tests, and naps once the wait is so long that a nap adds
// little to it. On a crowded core it naps much sooner, because a yield does not
// reach a rank in another scheduling group.
//
// The system calls are raw. Go's scheduler takes any other for a blocked thread,
// and its response costs several times the exchange itself on a crowded node.
func (s *stage) poll(long bool) bool {
	const (
		longWait, shortNap = 10 * time.Millisecond, 200 * time.Microsecond
		// A yield that takes this long has let another process run.
		handover                  = 40 * time.Microsecond
		crowdedHandovers, longNap = 12, time.Millisecond
	)
	began, handovers := time.Now(), 0
	moved, movedAt := s.moved, time.Duration(0)
	for !s.advance() {
		switch waited := time.Since(began); {
		case waited > slice:
			return false
		case s.moved != moved:
			moved, movedAt, long = s.moved, waited, false
		case handovers >= crowdedHandovers || long:
			nap(longNap)
		case waited-movedAt > longWait:
			nap(shortNap)
		default:
			_, _, _ = syscall.RawSyscall(syscall.SYS_SCHED_YIELD, 0, 0, 0)
			if time.Since(began) > waited+handover {
				handovers++
			}
		}
	}
	return true
}

func nap(length time.Duration) {
	request := syscall.NsecToTimespec(int64(length))
	_, _, _ = syscall.RawSyscall(syscall.SYS_NANOSLEEP, uintptr(unsafe.Pointer(&request)), 0, 0)
}
