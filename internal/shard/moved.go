package shard

import (
	"dprg-mpi/comm"
	"dprg-mpi/internal/collective"
)

// Gather stands here until its callers use package collective.
func Gather[T any](t comm.Transport, mine T) []T { return collective.Gather(t, mine) }
