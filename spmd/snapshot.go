package spmd

import (
	"fmt"
	"slices"
	"time"
)

// headLength is the number of values before the method's state.
const headLength = 11

// Snapshot returns a copy of this agent's state, for Settings.Resume. The run
// continues from it to the same bits as if it had never stopped.
func (s *State) Snapshot() []float64 { return slices.Concat(s.Parts()...) }

// Parts is Snapshot in pieces, with no copy. They are valid until the next update.
func (s *State) Parts() [][]float64 {
	failed := 0.0
	if s.failed {
		failed = 1
	}
	head := []float64{
		float64(s.Iteration), float64(s.Rounds), float64(s.BytesSent),
		float64(s.Stepping), float64(s.Waiting), float64(s.Diagnosing), float64(s.Observing),
		failed, s.bestObjective, s.bestError, float64(s.improved),
	}
	return append([][]float64{head}, s.method.State()...)
}

// extended is a Method that can go on from a state without so many of the last parts of its own.
type extended interface{ Optional() int }

// restorer is a Method whose State changes its shape, as it runs or between releases. It reads its own part of a
// snapshot, which is the parts of a State in turn.
type restorer interface{ Restore(state []float64) error }

// adopter is a Method that rewrites an earlier state to suit the way that the agents now divide its rows.
type adopter interface {
	Adopt(earlier []float64) []float64
}

func length(parts [][]float64) int {
	total := 0
	for _, part := range parts {
		total += len(part)
	}
	return total
}

func (s *State) restore(v []float64) error {
	if v == nil {
		return nil
	}
	if len(v) < headLength {
		return fmt.Errorf("the snapshot has only %d values", len(v))
	}
	if err := restoreMethod(s.method, v[headLength:]); err != nil {
		return err
	}
	s.Iteration, s.Rounds, s.BytesSent = int(v[0]), int64(v[1]), int64(v[2])
	s.Stepping, s.Waiting = time.Duration(v[3]), time.Duration(v[4])
	s.Diagnosing, s.Observing = time.Duration(v[5]), time.Duration(v[6])
	s.failed, s.bestObjective, s.bestError, s.improved = v[7] != 0, v[8], v[9], int(v[10])
	return nil
}

func restoreMethod(m Method, v []float64) error {
	if method, ok := m.(restorer); ok {
		return method.Restore(v)
	}
	given := len(v)
	if method, ok := m.(adopter); ok {
		v = method.Adopt(v)
	}
	parts := m.State()
	want := length(parts)
	if method, ok := m.(extended); ok && len(v) < want {
		parts = parts[:len(parts)-method.Optional()]
	}
	if len(v) != length(parts) {
		return fmt.Errorf("the snapshot has %d values where this method and manifold need %d",
			headLength+given, headLength+want)
	}
	for _, part := range parts {
		v = v[copy(part, v):]
	}
	return nil
}
