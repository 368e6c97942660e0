// Package cores shares the processors of each node among the ranks on it.
package cores

import (
	"bufio"
	"cmp"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"dprg-mpi/comm"
	"dprg-mpi/internal/node/collective"
)

// Share is what the ranks of a job have between them.
type Share struct {
	Threads        []int // for each rank
	Nodes, Cores   int
	Oversubscribed bool // on some node, threads outnumber cores
}

// Divide gives each rank the threads asked for or, for 0, its fair share: every core that it may run on,
// divided by the ranks that may run there too, and no more than its part of a quota. A core's second
// hardware thread does not count, since one thread keeps the vector units busy. Every rank calls it.
func Divide(t comm.Transport, threads int) Share {
	return collective.Merge(t, takeSeat(threads), func(seats []seat) Share { return divide(seats, threads) })
}

// Own is Divide for n agents in a process that is the only one. The threads asked for are those of all together.
func Own(n, threads int) Share {
	seats := []seat{takeSeat(threads)}
	each := max(divide(seats, threads).Threads[0]/n, 1)
	share := divide(seats, n*each)
	share.Threads[0] = each
	return share
}

func takeSeat(threads int) seat {
	if threads > len(allowed()) {
		unbind()
	}
	return findSeat(os.DirFS("/"), allowed())
}

func divide(seats []seat, threads int) Share {
	cpus, cores, quotas, nodes := claims[int]{}, claims[int]{}, claims[string]{}, map[string]bool{}
	for _, s := range seats {
		nodes[s.Node] = true
		cpus.add(s.Host, s.CPUs...)
		cores.add(s.Host, s.Cores...)
		quotas.add(s.Host, slices.Collect(maps.Keys(s.Quotas))...)
	}
	share := Share{Nodes: len(nodes), Cores: len(cpus)}
	for _, s := range seats {
		const rounding = 1e-6
		most := cpus.part(s.Host, s.CPUs...)
		for group, quota := range s.Quotas {
			most = min(most, quota*quotas.part(s.Host, group))
		}
		given := cmp.Or(threads, max(int(min(most, cores.part(s.Host, s.Cores...))+rounding), 1))
		share.Threads = append(share.Threads, given)
		share.Oversubscribed = share.Oversubscribed || float64(given) > most+rounding
	}
	return share
}

// claims counts the ranks that may use each thing of each host.
type claims[T comparable] map[claim[T]]int

type claim[T comparable] struct {
	host  string
	thing T
}

func (c claims[T]) add(host string, things ...T) {
	for _, thing := range things {
		c[claim[T]{host, thing}]++
	}
}

// part is how many of the things fall to one of the ranks that claim them.
func (c claims[T]) part(host string, things ...T) (sum float64) {
	for _, thing := range things {
		sum += 1 / float64(c[claim[T]{host, thing}])
	}
	return sum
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

// Processor names this node's CPU, or only its architecture where Linux gives no name.
func Processor() string {
	if info, err := os.Open("/proc/cpuinfo"); err == nil {
		defer info.Close()                                                         //nolint:errcheck // It is only read.
		for lines := bufio.NewScanner(info); lines.Scan() && lines.Text() != ""; { // The first core will do.
			if key, name, _ := strings.Cut(lines.Text(), ":"); strings.TrimSpace(key) == "model name" {
				return strings.Join(strings.Fields(name), " ")
			}
		}
	}
	return runtime.GOARCH
}
