// Package memory refuses work that would not fit, before the kernel or the scheduler kills it.
package memory

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"

	"dprg-mpi/internal/fault"
)

// Check refuses, naming what, to go on if bytes is more than this process may use.
func Check(what string, bytes float64) error {
	if bytes < 1<<24 {
		return nil
	}
	if limit := available(os.ReadFile); bytes > limit {
		return fault.Input("%s needs %.3g GiB of memory, and %.3g GiB is available; ask for more memory or more nodes, or use less data",
			what, bytes/(1<<30), limit/(1<<30))
	}
	return nil
}

// available is the least of the limits that can be found.
func available(readFile func(string) ([]byte, error)) float64 {
	// number is what follows key in a file, or +Inf.
	number := func(file, key string) float64 {
		text, _ := readFile(file)
		if _, rest, found := strings.Cut(string(text), key); found {
			for field := range strings.FieldsSeq(rest) {
				if value, err := strconv.ParseFloat(field, 64); err == nil {
					return value
				}
			}
		}
		return math.Inf(1)
	}
	limit := min(1<<46, 1024*number("/proc/meminfo", "MemAvailable:"))

	var space syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_AS, &space) == nil {
		left := float64(space.Cur)
		if used := 1024 * number("/proc/self/status", "VmSize:"); used < left {
			left -= used
		}
		limit = min(limit, left)
	}

	// A batch system sets its limit on an ancestor of the process's own control group.
	groups, _ := readFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controller, group, _ := strings.Cut(line, ":")
		file, known := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[controller]
		for group = path.Join("/", group); known; group = path.Dir(group) {
			limit = min(limit, number(path.Join("/sys/fs/cgroup", controller, group, file), ""))
			known = group != "/"
		}
	}
	return limit
}
