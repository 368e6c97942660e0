package cores

import (
	"os"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"

	"dprg-mpi/internal/datafile"
)

// allowed lists the processors that this thread may run on.
func allowed() (cpus []int) {
	var set unix.CPUSet
	if unix.SchedGetaffinity(0, &set) != nil {
		return datafile.Positions(runtime.NumCPU())
	}
	for cpu, count := 0, set.Count(); len(cpus) < count; cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

// unbind lets every thread run wherever the launcher may, so within the job's allocation.
func unbind() {
	var set unix.CPUSet
	if unix.SchedGetaffinity(os.Getppid(), &set) != nil || set.Count() <= len(allowed()) {
		return
	}
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			_ = unix.SchedSetaffinity(id, &set) // Failure shows as oversubscription.
		}
	}
}
