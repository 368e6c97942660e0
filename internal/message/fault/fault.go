// Package fault marks the errors that the user can mend by changing a flag or a file.
package fault

import (
	"errors"
	"fmt"
)

// The exit statuses that an error can carry.
const (
	Failure  = 1
	BadInput = 2
)

// Error is an error with the exit status that it calls for.
type Error struct {
	Status int
	Err    error
}

func (e *Error) Error() string { return e.Err.Error() }
func (e *Error) Unwrap() error { return e.Err }

// Input returns a bad-usage or bad-input error, formatted as by fmt.Errorf.
// Its text names the file, the place, the cause and the remedy.
func Input(format string, args ...any) error {
	return &Error{Status: BadInput, Err: fmt.Errorf(format, args...)}
}

// Status returns the exit status for err, which is not nil.
func Status(err error) int {
	var marked *Error
	if errors.As(err, &marked) {
		return marked.Status
	}
	return Failure
}
