package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"dprg-mpi/internal/store/results"
)

// startCluster brings up four nodes on loopback, and moves to a copy of the repository's job scripts.
func startCluster(t *testing.T) {
	if os.Getenv("DPRG_TEST_SLURM") == "" {
		t.Skip("it needs root and SLURM: run 'make test-slurm'")
	}
	inTempDir(t, nil)
	dir, err := os.MkdirTemp("", "slurm") // A socket's path must be short.
	if err != nil {
		t.Fatal(err)
	}
	script := filepath.Join(root, "jobs/slurm/local-cluster.sh")
	t.Cleanup(func() {
		_ = exec.Command(script, "stop", dir).Run()
		_ = os.RemoveAll(dir)
	})
	run(t, "cp -r", root+"/jobs .; ln -s", flavours[0].bin, "bin; ln -s", root+"/data data;",
		script, "start", dir, "&>cluster.log")
	for line := range strings.Lines(run(t, ".", dir+"/env; env | grep -E '^(SLURM|OMPI)_'").stdout.String()) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		t.Setenv(name, value)
	}
}

func submit(t *testing.T, words ...any) (job string) {
	t.Helper()
	return strings.TrimSpace(run(t, append([]any{"sbatch --parsable"}, words...)...).stdout.String())
}

// drain waits until no job is left.
func drain(t *testing.T) {
	t.Helper()
	run(t, `while [ -n "$(squeue --noheader)" ]; do sleep 0.3; done`)
}

func finished(t *testing.T, dir string, nodes, agents int) *results.Summary {
	t.Helper()
	drain(t)
	s, err := results.ReadSummary(dir)
	if err != nil || !s.Succeeded() || s.Machine.Nodes != nodes || s.Agents != agents {
		t.Fatalf("%s: %+v, %v\n%s", dir, s, err, &run(t, "head -n 20 slurm-*.out; tail slurm-*.out").stdout)
	}
	return s
}

func TestSlurm(t *testing.T) {
	startCluster(t)

	t.Run("plain sbatch", func(t *testing.T) {
		if s := finished(t, "results/lrmc-"+submit(t, "jobs/slurm/lrmc.sbatch"), 4, 32); *s.Distance > 1e-6 {
			t.Errorf("distance %v", *s.Distance)
		}
		finished(t, "results/mnist-pca-"+submit(t, "jobs/slurm/mnist-pca.sbatch"), 1, 8)
	})

	t.Run("mpirun, a shape and arguments", func(t *testing.T) {
		t.Setenv("DPRG_LAUNCHER", flavours[0].launcher)
		submit(t, "-N2 --ntasks-per-node=3 -c2 jobs/slurm/mnist-pca.sbatch -r 2 --out 'my results'")
		if s := finished(t, "my results", 2, 6); len(s.Eigenvalues) != 2 || s.Settings["threads"] != 2.0 {
			t.Errorf("%+v", s)
		}
	})

	const long = "--algorithm dprgt --tol 0 --max-iter 3000 --cols 20000 --report-every 100"

	t.Run("a requeued job finishes", func(t *testing.T) {
		run(t, binary, "lrmc --agents 2 --out whole", long)
		for _, launcher := range []string{"srun", flavours[0].launcher} {
			t.Setenv("DPRG_LAUNCHER", launcher)
			job := submit(t, "-N2 --ntasks-per-node=1 jobs/slurm/lrmc.sbatch", long)
			await(t, "slurm-"+job+".out", "objective")
			run(t, "scancel --batch --signal=USR1", job) // as SLURM does before the time limit
			finished(t, "results/lrmc-"+job, 2, 2)
			run(t, "cat slurm-"+job+".out").says("requeueing", "resuming from the checkpoint")
			mustMatch(t, "results/lrmc-"+job, "whole")
		}
	})

	t.Run("an mpirun that is a script", func(t *testing.T) {
		write(t, "wrapped", "#!/bin/sh\n"+flavours[0].launcher+" \"$@\"\nexit $?\n")
		t.Setenv("DPRG_LAUNCHER", "./wrapped")
		job := submit(t, "-N2 --ntasks-per-node=1 jobs/slurm/lrmc.sbatch", long)
		await(t, "slurm-"+job+".out", "objective")
		run(t, "scancel --batch --signal=USR1", job)
		finished(t, "results/lrmc-"+job, 2, 2)
		run(t, "cat slurm-"+job+".out").says("requeueing", "resuming from the checkpoint")
	})

	t.Run("the task that has its array's id is requeued alone", func(t *testing.T) {
		job := submit(t, "--array=0-1 -N1 --ntasks-per-node=1 jobs/slurm/lrmc.sbatch", long, "--max-iter 2500")
		await(t, "slurm-"+job+"_1.out", "objective")
		run(t, "scancel --batch --signal=USR1", job+"_1")
		finished(t, "results/lrmc-"+job, 1, 1)
		run(t, "cat slurm-"+job+"_[01].out").says("requeueing job "+job+"_1", "resuming from the checkpoint")
	})

	t.Run("installed scripts, without the submitter's environment", func(t *testing.T) {
		// The site's module is what puts the binary on the path.
		run(t, "mkdir -p away/modules/init; make -C", root, "-o build install BINARY="+binary, "PREFIX=$PWD/prefix")
		write(t, "away/modules/init/bash", "module() { export PATH=$PATH:"+flavours[0].bin+"; }\n")
		run(t, `cd prefix/share/dprg-mpi/jobs/slurm; { env | grep -E '^(SLURM_CONF|OMPI_)' | sed 's/^/export /'
			echo "MODULESHOME=$OLDPWD/away/modules DPRG_MODULES=mine DPRG_MPI=dprg-mpi"; } >>site.sh`)
		job := strings.TrimSpace(run(t, "cd away; sbatch --parsable --export=NONE -N2 --ntasks-per-node=1",
			"../prefix/share/dprg-mpi/jobs/slurm/solve.sbatch pca").stdout.String())
		finished(t, "away/results/solve-"+job, 2, 2)
		run(t, "make -s -C", root, "uninstall PREFIX=$PWD/prefix; find prefix -type f -printf 'left %f\n'").
			says("left ", "left site.sh")
	})

	t.Run("serial commands in an interactive step", func(t *testing.T) {
		write(t, "typed", "bin/dprg-mpi --version; bin/dprg-mpi pca --agents 4; bin/dprg-mpi lrmc; exit\n")
		run(t, `script --quiet --return --command "srun -N2 -n4 --pty bash --norc" /dev/null <typed`).
			says("MPI: ", "pca by dprgt-acc; agents: 4", "lrmc by dprgt-acc; agents: 1")
	})

	t.Run("a cancelled job stays cancelled", func(t *testing.T) {
		job := submit(t, "-N2 --ntasks-per-node=1 jobs/slurm/lrmc.sbatch --tol 0 --max-iter 1000000000 --out cancelled")
		await(t, "slurm-"+job+".out", "objective")
		run(t, "scancel", job)
		drain(t)
		run(t, "cat cancelled/summary.json; ls cancelled/checkpoint").says(`"interrupted"`, "manifest")
	})

	t.Run("a rank that is late in MPI_Init", func(t *testing.T) {
		const wrapper = "#!/bin/sh\n[ $SLURM_PROCID != 2 ] || export LD_PRELOAD=$PWD/late.so\nexec bin/dprg-mpi \"$@\"\n"
		write(t, "late", wrapper)
		run(t, "cc -shared -fPIC -pthread -o late.so", root+"/internal/e2e/testdata/late.c -ldl")
		t.Run("srun", func(t *testing.T) {
			run(t, "srun --mpi=pmix --wait=5 -N4 -n4 ./late pca").says("this rank is late", "converged")
		})
		t.Run("sbatch", func(t *testing.T) {
			t.Setenv("DPRG_MPI", "./late")
			job := submit(t, "-N4 --ntasks-per-node=1 jobs/slurm/lrmc.sbatch")
			finished(t, "results/lrmc-"+job, 4, 4)
			run(t, "cat slurm-"+job+".out").says("this rank is late")
		})
	})

	t.Run("launch mistakes", func(t *testing.T) {
		start(t, "srun --mpi=none -N2 -n4", binary, "pca").expect(2).says("each would run alone", "--mpi=pmix")
		start(t, "srun --mpi=pmix -N2 -n4", binary, "pca --data missing").expect(2).says("dprg-mpi: ")
		submit(t, "-N2 -n4 --wrap '", binary, "pca --out serial'")
		finished(t, "serial", 1, 1)
	})

	t.Run("the guide's small study", func(t *testing.T) {
		for _, tooMuch := range []string{"--nodes 1,2,8", "--ntasks-per-node 4 --cpus-per-task 4"} {
			start(t, "jobs/slurm/scaling.sh --small --out refused", tooMuch).expect(2).says("nothing was submitted")
			run(t, `test ! -e refused; test -z "$(squeue --noheader)"`)
		}
		run(t, "jobs/slurm/scaling.sh --small")
		drain(t)
		run(t, "cd results/lrmc-strong-*; test -s scaling.pdf; cat scaling.csv scaling.txt").
			says("strong,1,2,2,4,3,", "strong,2,4,4,4,3,", "strong,4,8,8,4,3,", "Efficiency stays at 70%")
	})

	t.Run("a study of the user's own command", func(t *testing.T) {
		write(t, "my data.csv", "1,2\n3,5\n4,4\n0,7\n")
		run(t, "jobs/slurm/scaling.sh --nodes 1,2 --ntasks-per-node 1 --repeats 1 --time 10 --out own --",
			"pca --data 'my data.csv' -r 1 --graph ring")
		if s := finished(t, "own/nodes-2-run-1", 2, 2); s.Settings["graph"] != "ring" {
			t.Errorf("the user's flag did not stand: %v", s.Settings)
		}
		run(t, "cat own/scaling.txt").says("Strong scaling of pca", "my data.csv, 4 x 2")
	})

	t.Run("scaling studies", func(t *testing.T) {
		const study = "jobs/slurm/scaling.sh --small --ntasks-per-node 2"
		run(t, study, "--nodes 1,4 --repeats 1 --dry-run --out dry; test ! -e dry").
			says("--nodes=1", "--nodes=4", "afterany:JOB1:JOB2")
		for _, c := range [][2]string{{"lrmc", "weak"}, {"mnist", "strong"}, {"mnist", "weak"}} {
			run(t, study, "--nodes 1,2 --repeats 1 --workload", c[0], "--mode", c[1], "--out", c[0]+c[1])
			drain(t)
			run(t, "cd", c[0]+c[1], "; test -s scaling.png; cat scaling.csv").says(c[1]+",1,2,2,1,1,", c[1]+",2,4,4,1,1,")
		}
		run(t, "rm lrmcweak/nodes-2-run-1/*;", binary, "scaling lrmcweak").says("missing: lrmcweak/nodes-2-run-1")
	})
}
