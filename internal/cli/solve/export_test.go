package solve

import (
	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/store/results"
)

// RunAgent runs one agent of a process over a transport of the test's own.
func RunAgent(t comm.Transport, g *comm.Graph, r *Request) error {
	_, err := run(t, g, r, solvekit.Host{}, newSeat(1, results.Machine{Ranks: 1}))
	return err
}
