package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRanksAndInProcessAgentsAgreeBitForBit(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		for _, c := range []struct {
			ranks int
			flags string
		}{
			{1, "lrmc --algorithm dprgt --cols 200"},
			{2, "gevp --algorithm drgta --consensus-steps 2"},
			{3, "lrmc --noise 1 --ridge auto --biases --graph star"},
			{8, "lrmc --rows 2000 --cols 400 --algorithm dprgt --tol 0 --max-iter 30"}, // 160 kB a message
			{8, "pca --dim 30 --center --graph er"},
		} {
			inTempDir(t, nil)
			ranks := run(t, f.mpirun(c.ranks), c.flags, "--out ranks --json")
			local := run(t, f.binary(), c.flags, "--out local --json --agents", c.ranks).summary()
			mustMatch(t, "ranks", "local")
			if s := ranks.summary(); s.BytesSent != local.BytesSent || s.Agents != c.ranks ||
				ranks.stdout.String() != read(t, "ranks/summary.json") {
				t.Errorf("%s: the summaries differ:\n%+v\n%+v", c.flags, s, local)
			}
		}
	})
}

func TestTheMainJobRecoversTheSubspace(t *testing.T) {
	for _, algorithm := range []string{"dprgt", "dprgt-acc"} {
		s := run(t, flavours[0].mpirun(32), "lrmc --json --algorithm", algorithm).summary()
		if s.Status != "converged" || *s.Distance > 1e-6 || algorithm == "dprgt-acc" &&
			(s.Iterations+s.StartIterations > 60 || s.Rounds > 1800) {
			t.Errorf("%+v, at distance %v", s, *s.Distance)
		}
	}
}

func TestMNISTHasLAPACKsEigenvalues(t *testing.T) {
	if _, err := os.Stat(mnist); err != nil {
		t.Fatal("run 'make mnist' first")
	}
	onEachMPI(t, func(t *testing.T, f flavour) {
		algorithm := map[bool]string{true: "dprgt", false: "dprgt-acc"}[f == flavours[0]]
		s := run(t, f.mpirun(8), "pca --graph er --edge-prob 0.3 --json --data", mnist, "--algorithm", algorithm).summary()
		for k, want := range []float64{2285464.2472, 263407.84612, 224458.58281, 193542.51121, 167171.60085} {
			if math.Abs(s.Eigenvalues[k]/want-1) > 1e-9 {
				t.Errorf("eigenvalue %d is %v, want %v", k, s.Eigenvalues[k], want)
			}
		}
	})
}

func TestOnlyRankZeroPrints(t *testing.T) {
	onEachMPI(t, func(t *testing.T, f flavour) {
		run(t, f.mpirun(3), "help pca").says("Examples:", "--samples ")
		run(t, f.mpirun(3), "--version").says("MPI: ", "BLAS: ")
		start(t, f.mpirun(3), "pca --centre").expect(2).says("there is no flag --centre (did you mean --center?)")
		start(t, f.mpirun(3), "pca --max-iter 1 --init random").expect(3).says("iteration_limit", "not converged")
	})
}

func TestTheLibraryExampleRunsBothWays(t *testing.T) {
	f, program := flavours[0], filepath.Join(t.TempDir(), "rotation")
	run(t, "cd", root+"/docs/example; CC="+f.compiler, "go build -o", program)
	local := run(t, program, "-agents 4").stdout.String()
	run(t, f.launcher, "-np 4", program).says(local)
	var iterations int
	var miss float64
	if _, err := fmt.Fscanf(strings.NewReader(local), "converged in %d iterations, %f", &iterations,
		&miss); err != nil || miss > 0.02 {
		t.Errorf("the example said %q", local)
	}
}
