package solvekit

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/spmd"
)

// Problem is one command that solves. Its value holds the options that are the
// command's own, which nothing writes to once the flags are parsed.
type Problem interface {
	About() About
	// Flags declares all the command's flags, the common ones included.
	Flags(common *Options) []option.Flag
	// Check refuses flags that do not go together.
	Check(common *Options) error
	// Load reads or generates this agent's data. It may fail on some agents only.
	Load(j *Job) (Instance, error)
}

// About introduces a command.
type About struct {
	Name, Usage string
	Examples    []string
	Algorithm   string // that it always runs; "" if it takes --algorithm
}

// Instance is one agent's share of a loaded problem. Every agent calls its methods, in this order.
// That of a command with --algorithm is also an algorithm.Minimizer.
type Instance interface {
	algorithm.Task
	// Prepare does the set-up that needs all agents. If that leaves a good first point, it returns it.
	Prepare() (start *mat.Dense, err error)
	// Advice gives the likely cause of a run that did not converge, where the algorithm knows none.
	Advice(last *spmd.Sample) string
	// Finish adds the problem's answers and notes to the job's Result, whose X it may rotate.
	Finish() error
}
