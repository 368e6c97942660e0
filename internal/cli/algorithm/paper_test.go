package algorithm_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

func TestTheAutomaticStepIsSafeOnEveryGraph(t *testing.T) {
	if testing.Short() {
		t.Skip("many iterations")
	}
	unlike := dense.NewStream(1, "unlike").Gaussian(160, 6)
	unlike.Apply(func(i, j int, v float64) float64 {
		if i/40 == j { // Each pair of agents favours its own axis.
			return v * (4 + float64(j))
		}
		return v
	}, unlike)
	for _, line := range []string{"pca --data " + solvetest.WriteMatrix(t, unlike),
		"lrmc --rows 30 --cols 200 --oversampling 5"} {
		for _, graph := range solvekit.Graphs {
			for _, name := range []string{"dprgt", "drgta", "rextra"} {
				s := solvetest.Solve(t, 8, spmd.Converged, line, "-r 2 --graph", graph, "--algorithm", name).Summary
				if s.Distance != nil && *s.Distance > 1e-6 {
					t.Errorf("%s on %s ends %g from the truth", name, graph, *s.Distance)
				}
			}
		}
	}
}

func TestStochasticDescentNearsTheSolution(t *testing.T) {
	for _, problem := range []string{"pca --samples 100", "gevp --samples 100",
		"lrmc --rows 30 --cols 200 --oversampling 5"} {
		line := problem + " --algorithm dprgd -r 2 --tol 0 --max-iter 3000"
		full := solvetest.Solve(t, 2, spmd.Completed, line)
		if !mat.EqualApprox(solvetest.Solve(t, 2, spmd.Completed, line, "--batch-size 100").X, full.X, 1e-9) {
			t.Errorf("%s: a batch of everything is not DPRGD", problem)
		}
		s := solvetest.Solve(t, 2, spmd.Completed, line, "--batch-size 25").Summary
		if *s.Distance == *full.Summary.Distance || *s.Distance > *full.Summary.Distance+0.15 {
			t.Errorf("%s: distance %v with batches, %v without", problem, *s.Distance, *full.Summary.Distance)
		}
	}
	solvetest.Refuse(t, 2, "--algorithm dprgd", "pca --batch-size 5")
}
