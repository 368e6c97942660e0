package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"dprg-mpi/internal/store/results"
)

func TestOnlyASolveOnSeveralRanksStartsMPI(t *testing.T) {
	inTempDir(t, nil)
	const step = "export SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4;"
	run(t, step, binary, "--version;", binary, "graph;", binary, "pca --agents 4").says("MPI: ", "sigma_2", "converged")
	run(t, step, "SLURM_PTY_PORT=4000 SLURM_TASK_PID=$$", binary, "pca; :").says("converged")
	start(t, step, "SLURM_TASK_PID=$$", binary, "pca --agents 4; :").expect(2).says("DPRG_MPI_ALONE=1")
	onEachMPI(t, func(t *testing.T, f flavour) {
		inTempDir(t, map[string]string{"a.csv": "1,2\n3,5\n"})
		shell := "PATH=" + f.bin + ":$PATH " + f.launcher
		run(t, shell, "-np 1 sh -ec 'dprg-mpi --version; dprg-mpi pca --out a; dprg-mpi gevp --out b; dprg-mpi graph'").
			says("MPI: ", "sigma_2")
		run(t, shell, `-np 2 sh -ec 'dprg-mpi --version; dprg-mpi graph; dprg-mpi pca -r 1 --data a.csv --out c
			dprg-mpi transform --model c --data a.csv --out scores.csv'; test -s scores.csv`).
			says("MPI: ", "agents: 2", "converged", "rank 1 leaves transform to rank 0")
		run(t, shell, "-np 2 sh -c 'DPRG_MPI_ALONE=1 dprg-mpi pca --agents 3 --out own${OMPI_COMM_WORLD_RANK:-$PMI_RANK}'")
		if !results.Exist("b") || !results.Exist("own0") || !results.Exist("own1") {
			t.Error("a solve is missing")
		}
	})
}

func TestLongMessagesGoInPieces(t *testing.T) {
	const flags = "lrmc --cols 301 --noise 0.1 --biases --ridge 0.01 --graph star --checkpoint-every 5 --overwrite"
	inTempDir(t, nil)
	run(t, binary, flags, "--agents 3 --out whole")
	onEachMPI(t, func(t *testing.T, f flavour) {
		run(t, "DPRG_MPI_MESSAGE_BYTES=1001",
			f.mpirun(3), flags, "--out pieces; cmp {whole,pieces}/V.npy; cmp {whole,pieces}/columns.csv")
		mustMatch(t, "pieces", "whole")
		run(t, "DPRG_MPI_MESSAGE_BYTES=20", f.launcher, "-np 3", f.bin+"/transfers").says("all arrived")
	})
}

func openMPI(t *testing.T) flavour {
	if !strings.Contains(run(t, binary, "--version").stdout.String(), "Open MPI") {
		lacks(t, "Open MPI")
	}
	return flavours[0]
}

func TestTheUsersMCAParametersStand(t *testing.T) {
	f := openMPI(t)
	inTempDir(t, nil)
	run(t, "mkdir .openmpi; printf 'btl = self,tcp\nbtl_base_verbose = 30\n' >.openmpi/mca-params.conf")
	if said := run(t, "HOME=$PWD", f.mpirun(2), "pca").stderr.String(); !strings.Contains(said, "component tcp") ||
		strings.Contains(said, "vader") {
		t.Errorf("it did not keep to TCP:\n%s", said)
	}
}

func TestUCXLeavesGoItsSignals(t *testing.T) {
	f := openMPI(t)
	if !strings.Contains(run(t, "ompi_info || true").stdout.String(), "pml: ucx") {
		lacks(t, "UCX")
	}
	start(t, "OMPI_MCA_pml=ucx OMPI_MCA_pml_ucx_tls=any OMPI_MCA_pml_ucx_devices=any", f.launcher, "-np 2",
		f.bin+"/panics").
		expect(anyFailure).says("rank 1 hit an internal error")
}

func TestACrashIsNotBadInput(t *testing.T) {
	inTempDir(t, nil)
	p := start(t, "ulimit -c 0;", binary, endless, "2>log & echo $! >pid0; wait $!")
	await(t, "log", "objective")
	_ = syscall.Kill(processes(t, 1)[0], syscall.SIGABRT) // as abort() does
	p.expect(128 + int(syscall.SIGABRT))
}

// blockedAt returns once a process has begun to read the named pipe, where it then waits for ever.
func blockedAt(t *testing.T, pipe string) {
	t.Helper()
	start(t, "exec 3>"+pipe+"; echo open >opened; exec sleep 600")
	await(t, "opened", "open")
	_ = os.Remove("opened")
}

func TestASignalDuringSetUpEndsTheJobAtOnce(t *testing.T) {
	const flags = "lrmc --algorithm dprgt --tol 0 --max-iter 5 --checkpoint-every 5 --resume --out"
	onEachMPI(t, func(t *testing.T, f flavour) {
		inTempDir(t, nil)
		run(t, f.binary(), flags, "before --agents 3")
		for _, ranks := range [][]int{{0, 1, 2}, {2}} { // Rank 1 reads, and the others wait for it.
			run(t, "rm -rf run; cp -r before run; part=$(echo run/checkpoint/*/agent-1); rm $part; mkfifo $part; "+
				"ln -sf $part pipe")
			p := f.startLogged(t, 3, flags, "run")
			blockedAt(t, "pipe")
			for _, rank := range ranks {
				_ = syscall.Kill(processes(t, 3)[rank], syscall.SIGUSR1)
			}
			p.expect(75)
			run(t, "diff -r -x agent-1 -x .lock before run; cat log").says("interrupted before the first iteration")
		}
	})
}
