// Package solvekit is what the problems have in common: the options of every solve, the
// interface that a problem implements, and the services that it may call on.
package solvekit

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/progress"
	"dprg-mpi/internal/store/checkpoint"
	"dprg-mpi/internal/store/results"
)

// Host is what the program around a solve gives it.
type Host struct {
	Log         *progress.Log // nil except on agent 0, and perhaps there too
	Interrupted func() bool   // may be nil
	Version     string
	MPI         string
}

// Job is one agent's solve.
type Job struct {
	Asked Options // never written to
	Host
	Transport comm.Transport
	Network   *comm.Network

	// The automatic choices.
	Threads int
	Plan    *algorithm.Plan // nil until the problem is loaded
	Chosen  map[string]any  // by the names of their flags, for the summary's settings

	// Record goes into every checkpoint. If Resumed, it starts as that of the one resumed.
	Record   checkpoint.Manifest
	Resumed  bool
	Checksum uint64            // of this agent's data
	Contents map[string]string // of the small files that shape the iterates, by flag

	Truth      *mat.Dense // nil if unknown
	TruthIsOff bool       // noise or a penalty makes the minimizer another point
	Result     results.Result
}

// Note adds a remark to the summary.
func (j *Job) Note(format string, args ...any) {
	j.Result.Summary.Notes = append(j.Result.Summary.Notes, fmt.Sprintf(format, args...))
}
