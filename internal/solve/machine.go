package solve

import (
	"fmt"
	"runtime"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cores"
	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/results"
)

// shareNodes sets o.Threads for a rank among others.
func shareNodes(t comm.Transport, o *Options) results.Machine {
	share := cores.Divide(t, *orElse(o.Threads, 0))
	o.Threads = &share.Threads[t.Rank()]
	cores.Limit(*o.Threads)
	return results.Machine{Ranks: t.Size(), Nodes: share.Nodes, Cores: share.Cores, Oversubscribed: share.Oversubscribed}
}

// shareProcess sets o.Threads for each of n agents in this process.
func shareProcess(n int, o *Options) (results.Machine, error) {
	if n < 1 {
		return results.Machine{}, fault.Input("--agents must be at least 1")
	}
	available := runtime.NumCPU()
	o.Threads = new(max(*orElse(o.Threads, available)/n, 1))
	const perAgent = 1 << 17
	return results.Machine{
		Ranks: 1, Nodes: 1, Cores: available, Oversubscribed: n**o.Threads > available,
	}, datafile.CheckMemory(fmt.Sprint(n, " agents in one process"), perAgent*float64(n))
}

// checkRoom refuses a job in which every agent of this process would need so many float64 values.
func (j *job) checkRoom(what string, values float64) error {
	sharing := j.transport.Size() / j.result.Summary.Machine.Ranks
	if sharing > 1 && j.transport.Rank() > 0 {
		return nil // Agent 0 asks for all, before any has taken its part.
	}
	return datafile.CheckMemory(what, 8*values*float64(sharing))
}

// checkShape refuses a d x r point that cannot exist, or whose copies would not fit.
func (j *job) checkShape(d int, dimension string) error {
	if j.Rank > d {
		return fault.Input("--rank %d is more than the %d %s: give --rank %d or less", j.Rank, d, dimension, d)
	}
	g := j.network.Graph()
	copies := 60 + 6*float64(len(g.Neighbours(j.transport.Rank())))
	if j.result.Summary.Machine.Ranks == 1 && j.transport.Rank() == 0 {
		copies = 60 + 12*float64(len(g.Edges()))/float64(g.Agents())
	}
	return j.checkRoom(fmt.Sprintf("working with points of %d x %d", d, j.Rank), copies*float64(d)*float64(j.Rank))
}

func peakMemory(t comm.Transport) float64 {
	peak := []float64{cores.PeakMemory()}
	t.Reduce(peak, comm.Max)
	return peak[0]
}
