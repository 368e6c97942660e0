package solve

import (
	"cmp"
	"fmt"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/cores"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
)

// Ranks solves with one agent in each rank of t. Every rank gets the summary.
func Ranks(t comm.Transport, r *Request, host solvekit.Host) (*results.Result, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	if t.Rank() > 0 {
		host.Log = nil
	}
	seat := shareNodes(t, r.Threads)
	g, err := r.Graph.Build(t.Size(), r.Seed, host.Log)
	if err != nil {
		return nil, err
	}
	t.Sync()
	return run(t, g, r, host, seat)
}

// Local solves with n agents inside this process.
func Local(n int, r *Request, host solvekit.Host) (result *results.Result, err error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	seat, err := shareProcess(n, r.Threads)
	if err != nil {
		return nil, err
	}
	g, err := r.Graph.Build(n, r.Seed, host.Log)
	if err != nil {
		return nil, err
	}
	err = comm.RunLocal(n, func(t comm.Transport) (err error) {
		if t.Rank() == 0 {
			result, err = run(t, g, r, host, seat)
		} else {
			_, err = run(t, g, r, solvekit.Host{}, seat)
		}
		return err
	})
	return result, err
}

// seat is what an agent has to compute with.
type seat struct {
	threads int
	machine results.Machine
}

func newSeat(threads int, machine results.Machine) seat {
	kernel.SetThreads(threads)
	machine.CPU, machine.BLAS, machine.Kernels = cores.Processor(), kernel.BLAS(), kernel.Path()
	return seat{threads, machine}
}

// shareNodes seats a rank among others.
func shareNodes(t comm.Transport, asked *int) seat {
	share := cores.Divide(t, *cmp.Or(asked, new(0)))
	memory.Share(t)
	cores.Limit(share.Threads[t.Rank()])
	return newSeat(share.Threads[t.Rank()], results.Machine{
		Ranks: t.Size(), Nodes: share.Nodes, Cores: share.Cores, Oversubscribed: share.Oversubscribed,
	})
}

// shareProcess seats each of n agents in this process.
func shareProcess(n int, asked *int) (seat, error) {
	if n < 1 {
		return seat{}, fault.Input("--agents must be at least 1")
	}
	const perAgent = 1 << 17
	share := cores.Own(n, *cmp.Or(asked, new(0)))
	machine := results.Machine{Ranks: 1, Nodes: 1, Cores: share.Cores, Oversubscribed: share.Oversubscribed}
	err := memory.Check(fmt.Sprint(n, " agents in one process"), perAgent*float64(n))
	return newSeat(share.Threads[0], machine), err
}

func peakMemory(t comm.Transport) float64 {
	peak := []float64{cores.PeakMemory()}
	t.Reduce(peak, comm.Max)
	return peak[0]
}
