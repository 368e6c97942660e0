package cores

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"
)

// allowed lists the processors that this thread may run on.
func allowed() (cpus []int) {
	var set unix.CPUSet
	if unix.SchedGetaffinity(0, &set) != nil {
		for cpu := range runtime.NumCPU() {
			set.Set(cpu)
		}
	}
	for cpu, count := 0, set.Count(); len(cpus) < count; cpu++ {
		if set.IsSet(cpu) {
			cpus = append(cpus, cpu)
		}
	}
	return cpus
}

// unbind undoes the binding that Open MPI gives a rank unasked: every thread may
// then run wherever the launcher may, so within the job's allocation.
func unbind() {
	launcher := os.Getpid()
	for bytes.Contains(proc(launcher, "environ"), []byte("OMPI_COMM_WORLD_RANK=")) { // the rank, or a wrapper around it
		_, rest, _ := bytes.Cut(proc(launcher, "status"), []byte("PPid:"))
		if _, err := fmt.Sscan(string(rest), &launcher); err != nil {
			return
		}
	}
	var set unix.CPUSet
	if unix.SchedGetaffinity(launcher, &set) != nil || set.Count() <= len(allowed()) {
		return
	}
	threads, _ := os.ReadDir("/proc/self/task")
	for _, thread := range threads {
		if id, err := strconv.Atoi(thread.Name()); err == nil {
			_ = unix.SchedSetaffinity(id, &set) // Failure shows as oversubscription.
		}
	}
	runtime.SetDefaultGOMAXPROCS()
}

// proc returns a file about a process, or nothing if it cannot be read.
func proc(pid int, name string) []byte {
	text, _ := os.ReadFile(fmt.Sprint("/proc/", pid, "/", name))
	return text
}
