package e2e

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"dprg-mpi/internal/store/results"
)

// endless runs until it is stopped, and makes no collective call on the way.
const endless = "lrmc --algorithm dprgt --tol 0 --max-iter 1000000000 --report-every 1000000000"

func TestBadInputOnOneRankEndsAllWithOneMessage(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		inTempDir(t, map[string]string{"a0": "1,2\n3,4\n", "a2": "1,2\n3,4\n", "b0": "1,2\n3,4\n", "b1": "1,2\n3,4\n",
			"b2": "1,2\n3,4\n5,6\n7\n8,9\n"})
		start(t, f.mpirun(3), "pca -r 1 --data 'a{agent}'").expect(2).says("dprg-mpi: ", "a1")
		start(t, f.mpirun(3), "pca -r 1 --data 'b{agent}'").expect(2).says("dprg-mpi: ", "b2", "line 4")
		start(t, f.mpirun(2), "pca --out a0/below").expect(2).says("dprg-mpi: ", "cannot write")
		start(t, f.mpirun(2), "pca --seed 1 : -np 1", f.binary(), "pca --seed 2").expect(2).says("different flags",
			"rank 2")
		start(t, f.mpirun(2), "pca --agents 4").expect(2).says("drop --agents")
	})
}

func TestAPanicOnOneRankEndsTheJob(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		start(t, f.launcher, "-np 3", f.bin+"/panics").expect(anyFailure).says("rank 1 hit an internal error")
	})
}

func TestTheWrongLauncherIsRefused(t *testing.T) {
	if len(flavours) < 2 {
		lacks(t, "a second MPI")
	}
	inTempDir(t, nil)
	for k, f := range flavours {
		start(t, flavours[1-k].launcher, "-np 3", f.binary(), "pca --out results").expect(2).
			says("each would run alone", "rebuild")
	}
	if results.Exist("results") {
		t.Error("a lone rank wrote results")
	}
}

func TestAKilledOrStoppedRankEndsTheJob(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		inTempDir(t, nil)
		p, pids := f.startWatched(t, 4, endless)
		_ = syscall.Kill(pids[2], syscall.SIGKILL)
		p.expect(anyFailure)

		for _, flags := range []string{endless,
			endless + " --report-every 1"} { // Mostly in an exchange, and in a collective.
			p, pids = f.startWatched(t, 6, flags, "--timeout 2s")
			_ = syscall.Kill(pids[3], syscall.SIGSTOP)
			p.expect(anyFailure)
			run(t, "cat log").says("dprg-mpi: ", "rank 3 has not answered its neighbour")
		}
	})
}

// finishAndCompare resumes the run in the folder "broken" for a little, and compares it with an unbroken one.
func finishAndCompare(t *testing.T, f flavour, ranks int, flags string) {
	t.Helper()
	manifest := read(t, "broken/checkpoint/manifest")
	var iteration int
	if _, err := fmt.Sscanf(manifest[strings.Index(manifest, "{"):], `{"iteration":%d`, &iteration); err != nil {
		t.Fatal(err)
	}
	run(t, f.mpirun(ranks), flags, "--out broken --resume --max-iter", iteration+30).
		says(fmt.Sprint("checkpoint at iteration ", iteration))
	run(t, f.binary(), flags, "--out whole --agents", ranks, "--max-iter", iteration+30)
	mustMatch(t, "broken", "whole")
}

func TestASignalToOneRankStopsAllWithACheckpoint(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		for signal, flags := range map[syscall.Signal]string{
			syscall.SIGUSR1: endless, syscall.SIGTERM: endless + " --algorithm dprgt-acc --report-every 7",
			syscall.SIGINT: endless + " --algorithm dprgd",
		} {
			inTempDir(t, nil)
			p, pids := f.startWatched(t, 5, flags, "--out broken")
			_ = syscall.Kill(pids[3], signal)
			p.expect(75).says("interrupted", "--resume")
			finishAndCompare(t, f, 5, flags)
		}
	})
}

func TestAKillAtAnyMomentLeavesACheckpoint(t *testing.T) {
	const flags = endless + " --report-every 3 --checkpoint-every 2"
	inTempDir(t, nil)
	f := flavours[0]
	for k := range 3 {
		p, pids := f.startWatched(t, 3, flags, "--out broken --resume")
		await(t, "broken/checkpoint/manifest", "iteration")
		time.Sleep(time.Duration(7*k) * time.Millisecond)
		for rank := range pids {
			_ = syscall.Kill(pids[(rank+k)%3], syscall.SIGKILL)
		}
		p.expect(anyFailure)
	}
	finishAndCompare(t, f, 3, flags)
}

func TestAFullDiskLeavesTheLastCheckpoint(t *testing.T) {
	const flags = endless + " --checkpoint-every 50"
	inTempDir(t, nil)
	f := flavours[0]
	p, pids := f.startWatched(t, 3, flags, "--out broken")
	await(t, "broken/checkpoint/manifest", "iteration")
	if err := unix.Prlimit(pids[1], unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 4000, Max: 4000}, nil); err != nil {
		t.Fatal(err)
	}
	p.expect(1)
	run(t, "cat log").says("dprg-mpi: cannot write", "agent-1")
	if _, err := os.Stat("broken/summary.json"); err == nil {
		t.Error("a failed run wrote a summary")
	}
	finishAndCompare(t, f, 3, flags)
}

// A limit on the size of a file stands for a disk with room for the results, but not for a checkpoint.
func TestResultsComeBeforeTheLastCheckpoint(t *testing.T) {
	const flags = "lrmc --rows 1000 --cols 100 --algorithm dprgt --tol 0 --agents 2 --json --resume --out" // x has 40 kB
	inTempDir(t, nil)
	run(t, binary, flags, "whole --max-iter 9")
	run(t, binary, flags, "run --max-iter 3; cp -r run before")

	p := start(t, "ulimit -f 30;", binary, flags, "run --max-iter 9").expect(1).says("cannot write run/x.npy")
	if s := p.summary(); s.Iterations != 9 || !strings.Contains(strings.Join(s.Notes, ""), "not stored in run") {
		t.Errorf("it printed %+v", s)
	}
	run(t, "diff -r before run")

	run(t, "ulimit -f 60;", binary, flags, "run --max-iter 9").says("the results are whole, but there is no checkpoint")
	mustMatch(t, "run", "whole")
	run(t, "diff -r before/checkpoint run/checkpoint")
}
