package cores

import (
	"fmt"
	"io/fs"
	"math"
	"os"

	"dprg-mpi/internal/node/memory"
)

// seat is where one rank runs.
type seat struct {
	Host   string             // the machine
	Node   string             // the scheduler's name for it; a test cluster has several on one machine
	CPUs   []int              // its hardware threads
	Cores  []int              // that they belong to, each known by its first hardware thread
	Quotas map[string]float64 // in processors, of the control groups that have one
}

func findSeat(root fs.FS, cpus []int) seat {
	host, _ := os.Hostname() // Nameless nodes count as one, which is the cautious error.
	s := seat{Host: host, Node: host + "/" + os.Getenv("SLURMD_NODENAME"), CPUs: cpus, Quotas: map[string]float64{}}
	seen := map[int]bool{}
	for _, core := range cpus {
		siblings, _ := fs.ReadFile(root, fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", core))
		_, _ = fmt.Sscanf(string(siblings), "%d", &core) // Without the file it is a core of its own.
		if !seen[core] {
			seen[core], s.Cores = true, append(s.Cores, core)
		}
	}
	for _, folder := range memory.ControlGroups(root, "self", "cpu") {
		limit := memory.Limits(root, folder+"/cpu.max", "")
		time := min(limit[0], memory.Limits(root, folder+"/cpu.cfs_quota_us", "")[0])
		period := min(limit[1], memory.Limits(root, folder+"/cpu.cfs_period_us", "")[0])
		if quota := time / period; quota > 0 && !math.IsInf(quota, 1) {
			s.Quotas[folder] = quota
		}
	}
	return s
}
