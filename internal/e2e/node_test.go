package e2e

import (
	"path/filepath"
	"regexp"
	"syscall"
	"testing"

	"dprg-mpi/internal/store/results"
)

func TestTheBLASStartsNoThreads(t *testing.T) {
	inTempDir(t, nil)
	run(t, "cc -shared -fPIC -o threads.so", root+"/internal/e2e/testdata/threads.c -ldl")
	builds, _ := filepath.Glob("/usr/lib/*/openblas-openmp")
	for _, build := range append(builds, "") {
		const flags = "pca --algorithm dprgt-acc --dim 500 --samples 1000 --threads 2 --tol 0 --max-iter 1 --overwrite"
		solve := "LD_LIBRARY_PATH=" + build + ":$LD_LIBRARY_PATH LD_PRELOAD=$PWD/threads.so " + binary + " " + flags
		said := run(t, "OMP_NUM_THREADS=4 OPENBLAS_NUM_THREADS=4", solve, "--out four; OMP_NUM_THREADS=1",
			solve, "--out one").stderr.String()
		if !regexp.MustCompile("thread of .*dprg-mpi").MatchString(said) ||
			regexp.MustCompile("thread of .*(blas|blis|omp)").MatchString(said) {
			t.Errorf("with the BLAS in %q:\n%s", build, said)
		}
		mustMatch(t, "four", "one")
	}
}

func TestRanksShareTheMemoryOfTheirNode(t *testing.T) {
	inTempDir(t, map[string]string{
		"meminfo": "MemAvailable: 250000 kB\n",
		"small": "#!/bin/sh\nexec " + unshare(t, "--mount") +
			" sh -ec 'mount --bind meminfo /proc/meminfo; exec \"$@\"' sh \"$@\"\n",
	})
	// over 100 MB a rank
	const flags = "lrmc --rows 100000 --cols 40 -r 8 --algorithm dprgt --init random --tol 0 --max-iter 0"
	run(t, "./small", flavours[0].mpirun(1), flags)
	start(t, "./small", flavours[0].mpirun(4), flags).expect(2).says("dprg-mpi: ", "the other ranks on its node")
}

func TestAFolderThatIsNotSharedIsFoundOut(t *testing.T) {
	inTempDir(t, nil)
	f := flavours[0]
	solve := f.launcher + ` -np 2 sh -c 'node=node${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; mkdir -p $node/out; cd $node; exec "$@"' sh ` + f.binary()
	start(t, solve, "lrmc --out out --checkpoint-every 1").expect(2).
		says("rank 1 cannot write to the out that rank 0 sees")
	run(t, solve, "lrmc --out out").says("a signal will leave no checkpoint")
	if _, err := results.ReadModel("node0/out"); err != nil {
		t.Error(err)
	}
}

func TestOneRunAtATimeHasAFolder(t *testing.T) {
	inTempDir(t, nil)
	p, pids := flavours[0].startWatched(t, 1, endless, "--out run")
	_ = syscall.Kill(pids[0], syscall.SIGSTOP) // It keeps the folder, and needs no processor.
	start(t, binary, "lrmc --out run").expect(2).says("is writing to run")
	_ = syscall.Kill(pids[0], syscall.SIGKILL)
	p.expect(anyFailure)
	run(t, "test -e run/.lock;", binary, "lrmc --out run; test ! -e run/.lock")
}
