// Package collective passes Go values among all agents, for reading and reporting.
// It leaves the graph, so nothing that feeds an iterate may travel this way.
package collective

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"errors"

	"dprg-mpi/comm"
	"dprg-mpi/internal/message/fault"
)

// envelope lets gob carry any value, empty ones included.
type envelope[T any] struct{ Content T }

// The two ends of a message are the same program, so a failure here is a bug.
func encode[T any](value T) []byte {
	var message bytes.Buffer
	if err := gob.NewEncoder(&message).Encode(envelope[T]{value}); err != nil {
		panic(err)
	}
	return message.Bytes()
}

func decode[T any](message []byte) T {
	var e envelope[T]
	if err := gob.NewDecoder(bytes.NewReader(message)).Decode(&e); err != nil {
		panic(err)
	}
	return e.Content
}

// Gather returns every agent's value, by rank, to agent 0, and nil to the rest.
func Gather[T any](t comm.Transport, mine T) (all []T) {
	for _, message := range t.Gather(encode(mine)) {
		all = append(all, decode[T](message))
	}
	return all
}

// Merge has agent 0 combine the agents' values, and gives all the result.
func Merge[T, R any](t comm.Transport, mine T, combine func([]T) R) R {
	if t.Size() == 1 {
		return combine([]T{mine})
	}
	all := Gather(t, mine)
	if t.Rank() > 0 {
		return decode[R](t.Broadcast(nil))
	}
	result := combine(all)
	t.Broadcast(encode(result))
	return result
}

// AllGather returns every agent's value, by rank.
func AllGather[T any](t comm.Transport, mine T) []T {
	return Merge(t, mine, func(all []T) []T { return all })
}

// Total returns the sum of the agents' counts.
func Total(t comm.Transport, count int) int {
	sum := []float64{float64(count)}
	t.Reduce(sum, comm.Sum)
	return int(sum[0])
}

// FirstError gives all agents the error of the lowest that has one, or nil. Unlike Sync, it lets them go on.
func FirstError(t comm.Transport, err error) error {
	type report struct {
		Status int
		Text   string
	}
	mine, failed := report{}, 0
	if err != nil {
		mine, failed = report{fault.Status(err), err.Error()}, 1
	}
	if t.Sync(); Total(t, failed) == 0 { // Sync ends the job in good order if an agent has left it.
		return nil
	}
	first := Merge(t, mine, func(all []report) report { return cmp.Or(all...) })
	return &fault.Error{Status: first.Status, Err: errors.New(first.Text)}
}
