package launcher

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func detectIn(t *testing.T, environment string) Launch {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		t.Setenv(name, "")
	}
	for entry := range strings.FieldsSeq(environment) {
		name, value, _ := strings.Cut(entry, "=")
		t.Setenv(name, value)
	}
	return Detect()
}

func TestLaunches(t *testing.T) {
	const (
		step   = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 "
		shell  = step + "SLURM_PTY_PORT=4000 SLURM_TASK_PID=999999999 "
		single = "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1 "
		pmix   = "PMIX_RANK=0 PMIX_NAMESPACE=slurm.pmix.7.0 "
	)
	for _, c := range []struct {
		what, environment string
		rank, size        int
		single, bySlurm   bool
	}{
		{"nothing", "", 0, 1, true, false},
		{"a batch script", "SLURM_PROCID=0 SLURM_NTASKS=8", 0, 1, true, false},
		{"srun", step + pmix, 0, 4, false, true},
		{"srun --mpi=pmi2", step + "PMI_RANK=0 PMI_SIZE=4", 0, 4, false, true},
		{"one task", single + pmix, 0, 1, true, true},
		{"an interactive shell", shell, 0, 1, true, false},
		{"srun --pty of the program itself", fmt.Sprint(shell, "SLURM_TASK_PID=", os.Getpid()), 0, 4, false, true},
		{"a script under srun, from that shell", shell + pmix, 0, 4, false, true},
		{"mpirun, from that shell", shell + "OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=4", 0, 4, false, false},
		{"Hydra, from that shell", shell + "PMI_RANK=0 PMI_SIZE=4 MPI_LOCALNRANKS=4", 0, 4, false, false},
		{"mpirun -np 1 in a step", step + "OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1", 0, 1, true, false},
		{"PALS in a step of one", single + "PALS_RANKID=5", 5, 1, false, false},
		{"srun with an outer step's PMI", step + pmix + "PMIX_RANK=2 PMI_RANK=0 PMI_SIZE=1", 2, 1, false, false},
		{"the override", "OMPI_COMM_WORLD_RANK=2 OMPI_COMM_WORLD_SIZE=4 DPRG_MPI_ALONE=1", 0, 1, true, false},
	} {
		if l := detectIn(t, c.environment); l.Rank != c.rank || l.Size != c.size || l.Single != c.single ||
			l.BySlurm != c.bySlurm {
			t.Errorf("%s: got %+v", c.what, l)
		}
	}
}
