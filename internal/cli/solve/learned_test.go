package solve_test

import (
	"os"
	"testing"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// Format 2 had another schedule, so the run goes on from its estimate with a new stage.
func TestAFormat2CheckpointOfLearnedRidgesResumesToTheSameFit(t *testing.T) {
	const line = "lrmc --rows 6 --cols 12 -r 1 --noise 0.5 --ridge auto --biases --tol 0"
	out := t.TempDir()
	if err := os.CopyFS(out, os.DirFS("testdata/format2/learned")); err != nil {
		t.Fatal(err)
	}
	solvetest.Refuse(t, 2, "it is at iteration 3", line, "--max-iter 2 --resume --out", out)
	want := solvetest.Solve(t, 2, spmd.Completed, line, "--max-iter 300")
	got := solvetest.Solve(t, 2, spmd.Completed, line, "--max-iter 300 --resume --out", out)
	if apart := manifold.Distance(got.X, want.X); apart > 0.01 || got.Summary.Stationarity > 1e-8 {
		t.Errorf("it ends %.1e from a fresh run, at the stationarity %.1e", apart, got.Summary.Stationarity)
	}
}
