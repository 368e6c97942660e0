package solve_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

func TestARunThatCannotConvergeSaysWhy(t *testing.T) {
	for _, c := range []struct {
		status      spmd.Status
		note, flags string
	}{
		{spmd.Diverged, "lower --step", "--algorithm dprgt --step 1e3"},
		{spmd.Diverged, "lower --step", fmt.Sprint("--algorithm rextra --standardize --step ", math.MaxFloat64)},
		{spmd.IterationLimit, "raise --max-iter", "--max-iter 2"},
		{spmd.IterationLimit, "step vanishes", "--algorithm dprgd --max-iter 200"},
		{spmd.IterationLimit, "leave out --step", "--step 1e-12 --max-iter 200"},
		{spmd.IterationLimit, "raise --tol", "--tol 1e-30 --max-iter 300"},
	} {
		result := solvetest.Solve(t, 4, c.status, "pca --init random --samples 50", c.flags)
		solvetest.Notes(t, result, c.note)
		if s := result.Summary; !dense.Finite(append(dense.Data(result.X), s.Objective, s.GradNorm, s.ConsensusError)...) {
			t.Errorf("the result is not finite: %+v", s)
		}
	}
}

func TestStoppingDoesNotDependOnTheReports(t *testing.T) {
	for _, name := range []string{"dprgt-acc", "rextra"} {
		want := solvetest.Solve(t, 3, spmd.Converged, "gevp --samples 100 --algorithm", name)
		for _, every := range []int{0, 1, 7} {
			got := solvetest.Solve(t, 3, spmd.Converged, "gevp --samples 100 --algorithm", name, "--report-every", every)
			if !mat.Equal(got.X, want.X) {
				t.Errorf("%s ends elsewhere with --report-every %d", name, every)
			}
		}
	}
}

// methods lists the algorithms that a command takes.
func methods(t *testing.T, command string) (list []*algorithm.Algorithm) {
	for _, a := range algorithm.Offered {
		request := solvetest.Request(t, command, "--algorithm", a.Name, "--max-iter 0")
		if _, err := solve.Local(1, request, solvekit.Host{}); err == nil {
			list = append(list, a)
		}
	}
	if len(list) < 6 {
		t.Fatalf("%s takes only %d algorithms", command, len(list))
	}
	return list
}
