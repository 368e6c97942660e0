//go:build !linux

package cores

import (
	"runtime"

	"dprg-mpi/internal/datafile"
)

const maxrssPerMiB = 1 << 20

func allowed() []int { return datafile.Positions(runtime.NumCPU()) }

func unbind() {}
