// Package cores shares the processors of each node among the ranks on it.
package cores

import (
	"os"
	"runtime"
	"syscall"

	"dprg-mpi/comm"
	"dprg-mpi/internal/collective"
)

// Share is what the ranks of a job have between them.
type Share struct {
	Threads        []int // for each rank
	Nodes, Cores   int
	Oversubscribed bool // on some node, threads outnumber cores
}

// seat is where one rank runs.
type seat struct {
	Host string // the machine
	Node string // the scheduler's name for it; a test cluster has several on one machine
	CPUs []int
}

// Divide gives each rank the threads asked for or, for 0, its fair share: every
// core that it may run on, divided by the ranks that may run there too.
// Every rank calls it.
func Divide(t comm.Transport, threads int) Share {
	if threads > len(allowed()) {
		unbind()
	}
	host, _ := os.Hostname() // Nameless nodes count as one, which is the cautious error.
	mine := seat{host, host + "/" + os.Getenv("SLURMD_NODENAME"), allowed()}
	return collective.Merge(t, mine, func(seats []seat) Share { return divide(seats, threads) })
}

func divide(seats []seat, threads int) Share {
	type core struct {
		host string
		cpu  int
	}
	claims, nodes := map[core]int{}, map[string]bool{}
	for _, s := range seats {
		nodes[s.Node] = true
		for _, cpu := range s.CPUs {
			claims[core{s.Host, cpu}]++
		}
	}
	share := Share{Nodes: len(nodes), Cores: len(claims)}
	for _, s := range seats {
		fair := 1e-6 // against rounding in the sum
		for _, cpu := range s.CPUs {
			fair += 1 / float64(claims[core{s.Host, cpu}])
		}
		given := threads
		if given == 0 {
			given = max(int(fair), 1)
		}
		share.Threads = append(share.Threads, given)
		share.Oversubscribed = share.Oversubscribed || float64(given) > fair
	}
	return share
}

// Limit keeps Go's own threads near the rank's share. The spare one reads ahead.
func Limit(threads int) { runtime.GOMAXPROCS(threads + 1) }

// PeakMemory is the most that this process has had resident, in MiB.
func PeakMemory() float64 {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return 0
	}
	return float64(usage.Maxrss) / 1024
}
