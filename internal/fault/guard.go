package fault

import (
	"errors"
	"fmt"
	"runtime"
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
			err = fmt.Errorf("rank %d hit an internal error: %v (in %s); this is a bug, please report it", rank, cause, origin())
		}
	}()
	return body()
}

// origin names the innermost calls of the panicking goroutine.
func origin() string {
	counters := make([]uintptr, 32)
	frames := runtime.CallersFrames(counters[:runtime.Callers(3, counters)])
	var places []string
	for more := true; more && len(places) < 3; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			places = append(places, fmt.Sprintf("%s:%d", frame.Function, frame.Line))
		}
	}
	return strings.Join(places, " < ")
}
