package algorithm_test

import (
	"testing"

	"dprg-mpi/internal/results"
	"dprg-mpi/internal/solve/solvetest"
	"dprg-mpi/spmd"
)

func TestTheDefaultStaysAtTheSolutionOnceThere(t *testing.T) {
	for _, problem := range []string{"pca", "gevp", "lrmc --cols 200 --oversampling 4"} {
		for _, row := range solvetest.Solve(t, 5, spmd.Completed, problem, "--tol 0 --max-iter 400 --report-every 1").Trace[100:] {
			if !(row[results.Distance] < 1e-11) {
				t.Fatalf("%s is %g from the truth at iteration %v", problem, row[results.Distance], row[results.Iteration])
			}
		}
	}
}

func TestTheDefaultSlowsDownWhenItsMixingIsFixedTooWeak(t *testing.T) {
	s := solvetest.Solve(t, 12, spmd.Converged, "lrmc --rows 30 --cols 200 -r 2 --oversampling 5 --consensus-steps 2").Summary
	if *s.Distance > 1e-6 {
		t.Errorf("it ends %g from the truth", *s.Distance)
	}
}
