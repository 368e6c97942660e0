package mpi

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/fault"
)

// launch is what the environment says of how this process was started.
type launch struct {
	name       string
	rank, size int
	wired      bool // a process manager is there for MPI to talk to
}

const srun = "srun"

// launchers come innermost first: mpirun may run inside a SLURM step.
// SLURM_NTASKS is of no use, since a batch script has it too.
var launchers = []struct{ name, rank, size string }{
	{"Open MPI's mpirun", "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
	{"a PMI launcher (MPICH's mpiexec, or srun --mpi=pmi2)", "PMI_RANK", "PMI_SIZE"},
	{srun, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
}

func detectLaunch() launch {
	found := launch{size: 1}
	found.wired = slices.ContainsFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(entry, "=")
		return slices.Contains([]string{
			"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "PMI_PORT",
			"PALS_RANKID", "ALPS_APP_PE", "MPIRUN_RANK", "MPT_MPI_RANK",
		}, name)
	})
	for _, l := range launchers {
		if size, err := strconv.Atoi(os.Getenv(l.size)); err == nil {
			found.name, found.size = l.name, size
			found.rank, _ = strconv.Atoi(os.Getenv(l.rank))
			break
		}
	}
	return found
}

// mismatch is the error for a launch whose processes MPI cannot connect.
func (l launch) mismatch() error {
	remedy := "use that MPI's own mpiexec, or srun --mpi=pmi2"
	if strings.HasPrefix(Version(), "Open MPI") {
		remedy = "use Open MPI's mpirun, or srun --mpi=pmix"
	}
	return fault.Input("%s started %d processes, but each would run alone, because this program is built with %s: %s, or rebuild with the launcher's MPI",
		l.name, l.size, Version(), remedy)
}

// tuneOpenMPI changes some of Open MPI's defaults. What the user has set stands.
func tuneOpenMPI() {
	unset := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return os.Getenv("OMPI_MCA_"+name) != "" })
	}
	set := func(name, value string) {
		if unset(name) {
			_ = os.Setenv("OMPI_MCA_"+name, value) // Failure costs only time.
		}
	}
	set("mpi_yield_when_idle", "0") // poll yields, and more cheaply.
	size := os.Getenv("OMPI_COMM_WORLD_SIZE")
	knowsVader := strings.HasPrefix(Version(), "Open MPI v4.") || strings.HasPrefix(Version(), "Open MPI v5.")
	if size == "" || size != os.Getenv("OMPI_COMM_WORLD_LOCAL_SIZE") || !knowsVader {
		return
	}
	// On one node, send small matrices without a handshake, and skip the search
	// for network hardware, which takes longer than a small solve.
	set("btl_vader_eager_limit", "16384")
	if unset("pml", "mtl", "btl") {
		set("pml", "ob1")
		set("btl", "self,vader")
	}
}
