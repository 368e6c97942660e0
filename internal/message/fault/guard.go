package fault

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// ErrElsewhere ends an agent because another one failed. Transports unwind
// their agent by panicking with it, which keeps error handling out of the formulas.
var ErrElsewhere = errors.New("another agent failed")

// Guard runs one agent's body and turns a panic into an error: an *Error or
// ErrElsewhere as it is, anything else into one line that says where it happened.
func Guard(rank int, body func() error) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case *Error:
			err = cause
		default:
			if cause == any(ErrElsewhere) {
				err = ErrElsewhere
				return
			}
			err = blame(rank, cause, stack())
		}
	}()
	return body()
}

// blame asks for a report only if the innermost call that is ours or a library user's is ours.
func blame(rank int, cause any, frames []runtime.Frame) error {
	var places []string
	for _, frame := range frames[:min(len(frames), 3)] {
		places = append(places, fmt.Sprintf("%s:%d", frame.Function, frame.Line))
	}
	internal := fmt.Sprintf("rank %d hit an internal error: %v (in %s)", rank, cause, strings.Join(places, " < "))
	for k, frame := range frames {
		switch {
		case usersOwn(frame) && calledBack(frames[k:]):
			return fmt.Errorf("rank %d panicked in your own %s (%s:%d): %v",
				rank, frame.Function, frame.File, frame.Line, cause)
		case usersOwn(frame):
			return errors.New(internal)
		case strings.HasPrefix(frame.Function, module):
			return errors.New(internal + "; this is a bug, please report it")
		}
	}
	return errors.New(internal)
}

const module = "dprg-mpi/"

// usersOwn reports whether a call is in a program that uses this module as a library, or in a test.
func usersOwn(frame runtime.Frame) bool {
	build, ok := debug.ReadBuildInfo()
	if !ok || build.Main.Path+"/" == module {
		return strings.HasSuffix(frame.File, "_test.go")
	}
	return strings.HasPrefix(frame.Function, "main.") ||
		build.Main.Path != "" && strings.HasPrefix(frame.Function, build.Main.Path)
}

// calledBack reports whether a method, a check or the loop is among the callers, and not just a transport.
func calledBack(frames []runtime.Frame) bool {
	for _, frame := range frames {
		for _, part := range []string{"spmd.", "dprgt.", "dprgd.", "manifold."} {
			if strings.HasPrefix(frame.Function, module+part) {
				return true
			}
		}
	}
	return false
}

// stack lists the calls of the panicking goroutine, innermost first.
func stack() (list []runtime.Frame) {
	counters := make([]uintptr, 64)
	frames := runtime.CallersFrames(counters[:runtime.Callers(3, counters)])
	for more := true; more; {
		var frame runtime.Frame
		if frame, more = frames.Next(); !strings.HasPrefix(frame.Function, "runtime.") {
			list = append(list, frame)
		}
	}
	return list
}
