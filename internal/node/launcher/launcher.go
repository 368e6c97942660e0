// Package launcher tells from the environment how this process was started, without starting MPI.
package launcher

import (
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Override names the variable that makes a process ignore its launcher.
const Override = "DPRG_MPI_ALONE"

// Launch is how this process was started.
type Launch struct {
	Name       string // of the launcher; "" for none
	Rank, Size int    // Size is 1 also if the launcher does not tell
	Wired      bool   // a process manager is there for MPI to talk to
	Single     bool   // no other process can belong to the job
	BySlurm    bool   // srun started the ranks itself
}

const (
	openMPI = "Open MPI's mpirun"
	srun    = "srun"
)

// launchers come innermost first: mpirun may run inside a SLURM step.
// SLURM_NTASKS is of no use, since a batch script has it too.
var launchers = []struct{ name, rank, size string }{
	{openMPI, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
	{"a PMI launcher (MPICH's mpiexec, or srun --mpi=pmi2)", "PMI_RANK", "PMI_SIZE"},
	{srun, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
}

// otherRanks are set by the launchers that leave it to MPI to tell the size.
var otherRanks = []string{"PALS_RANKID", "ALPS_APP_PE", "MPIRUN_RANK", "MPT_MPI_RANK", "PMI_ID"}

// Detect returns this process's launch. A command typed into the shell of "srun --pty" has none.
func Detect() Launch {
	none := Launch{Size: 1, Single: true}
	if value := os.Getenv(Override); value != "" && value != "0" {
		return none
	}
	l := Launch{Size: 1}
	l.Wired = anySet(otherRanks...) || anySet("OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "PMI_FD", "PMI_PORT")
	for _, known := range launchers {
		if size, found := number(known.size); found {
			l.Name, l.Size = known.name, size
			l.Rank, _ = number(known.rank)
			break
		}
	}
	if l.Name == "" && !l.Wired {
		return none
	}
	own := l.Name == openMPI || anySet("MPI_LOCALNRANKS") && anySet("PMI_SIZE") // The second is Hydra.
	foreign := anySet(otherRanks...) || anySet("PMIX_RANK") && !strings.HasPrefix(os.Getenv("PMIX_NAMESPACE"), "slurm")
	tasks, inStep := number("SLURM_STEP_NUM_TASKS")
	l.BySlurm = inStep && !own && tasks == l.Size && (l.Size > 1 || !foreign)
	l.Single = l.Size == 1 && (own || l.BySlurm)
	if !l.Single && l.Size == 1 {
		l.Name = "the launcher"
		l.Rank, _ = number(slices.Concat(otherRanks, []string{"PMIX_RANK", "SLURM_PROCID"})...)
	}
	if l.BySlurm && l.interactive() {
		return none
	}
	return l
}

// Unconfirmed reports that only some of srun's variables speak of other processes. They may be
// left over: SLURM also tells each of its tasks its process id.
func (l Launch) Unconfirmed() bool {
	return l.BySlurm && !l.Wired && l.Rank == 0 && !anySet("SLURM_TASK_PID")
}

// interactive reports whether a SLURM task's shell started this process for a person.
// The step's other tasks then run no such command.
func (l Launch) interactive() bool {
	task, known := number("SLURM_TASK_PID")
	if l.Rank > 0 || task == os.Getpid() || !anySet("SLURM_PTY_PORT") && !term.IsTerminal(0) {
		return false
	}
	if !known || !l.Wired {
		return true
	}
	// A script around a real rank may have a terminal too, or inherit the variable. But only an
	// interactive shell both leads the session and gives its commands process groups of their own.
	session, _ := unix.Getsid(0)
	return session == task && unix.Getpgrp() != task
}

func anySet(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return os.Getenv(name) != "" })
}

// number returns the first of the variables that holds one.
func number(names ...string) (value int, found bool) {
	for _, name := range names {
		if value, err := strconv.Atoi(os.Getenv(name)); err == nil {
			return value, true
		}
	}
	return 0, false
}
