package shard

import (
	"dprg-mpi/comm"
	"dprg-mpi/internal/fault"
)

// Ratings holds one agent's columns of a partly observed matrix.
type Ratings struct {
	RowIDs []string
	ColIDs []string
	Start  []int
	Index  []int32
	Value  []float64
}

// Entry is a test entry.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Entries reads this agent's columns.
func Entries(t comm.Transport, src Source) (*Ratings, Report, error) {
	return nil, Report{}, fault.Input("%s: ratings are not read yet", src.Path)
}

// TestEntries reads this agent's test entries.
func TestEntries(t comm.Transport, src Source, train *Ratings) ([]Entry, Report, error) {
	return nil, Report{}, fault.Input("%s: ratings are not read yet", src.Path)
}
