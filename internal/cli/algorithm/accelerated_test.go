package algorithm_test

import (
	"testing"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

func TestTheDefaultStaysAtTheSolutionOnceThere(t *testing.T) {
	for _, problem := range []string{"pca", "gevp", "lrmc --cols 200 --oversampling 4"} {
		for _, row := range solvetest.Solve(t, 5, spmd.Completed, problem,
			"--tol 0 --max-iter 400 --report-every 1").Trace[100:] {
			if !(row[results.Distance] < 1e-11) {
				t.Fatalf("%s is %g from the truth at iteration %v", problem, row[results.Distance], row[results.Iteration])
			}
		}
	}
}

func TestTheSummaryNamesTheMixing(t *testing.T) {
	for flags, want := range map[string]any{
		"": "exact", "--mixing auto": "exact", "--mixing exact": "exact",
		"--mixing chebyshev": "chebyshev", "--consensus-steps 9": "chebyshev", "--algorithm dprgt": nil,
	} {
		if got := solvetest.Solve(t, 5, spmd.Converged, "pca --samples 30",
			flags).Summary.Settings["mixing"]; got != want {
			t.Errorf("%q has the mixing %v, want %v", flags, got, want)
		}
	}
	solvetest.Refuse(t, 2, "leave one of them out", "pca --mixing exact --consensus-steps 3")
	solvetest.Refuse(t, 2, "--mixing is for dprgt-acc", "pca --mixing exact --algorithm dprgd")
}

func TestAResumedRunKeepsItsMixing(t *testing.T) {
	line := "lrmc --rows 30 --cols 200 -r 2 --oversampling 5 --out " + t.TempDir()
	solvetest.Solve(t, 6, spmd.IterationLimit, line, "--max-iter 3 --checkpoint-every 3")
	solvetest.Refuse(t, 6, "--mixing was exact and is now chebyshev", line, "--resume --mixing chebyshev")
	solvetest.Solve(t, 6, spmd.Converged, line, "--resume --mixing exact")
}

func TestTheMainJobIsCheapOnItsRing(t *testing.T) {
	if s := solvetest.Solve(t, 32, spmd.Converged, "lrmc").Summary; s.Rounds > 700 || s.BytesSent > 100e6 {
		t.Errorf("%d rounds and %d bytes", s.Rounds, s.BytesSent)
	}
}

func TestTheDefaultSlowsDownWhenItsMixingIsFixedTooWeak(t *testing.T) {
	s := solvetest.Solve(t, 12, spmd.Converged,
		"lrmc --rows 30 --cols 200 -r 2 --oversampling 5 --consensus-steps 2").Summary
	if *s.Distance > 1e-6 {
		t.Errorf("it ends %g from the truth", *s.Distance)
	}
}
