package solve_test

import (
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/solve/solvetest"
	"dprg-mpi/spmd"
)

// The fixtures are what format 1 stored. Never write them again: a new format gets new ones beside them.

// Each is the checkpoint of this line, with --algorithm NAME --agents 2 --max-iter 3 --checkpoint-every 3.
const format1 = "lrmc --rows 6 --cols 12 -r 1 --noise 0.5 --biases --ridge 0.1 --tol 0"

func TestFormat1CheckpointsResume(t *testing.T) {
	for _, name := range []string{"dprgt-acc", "dprgt", "drgta", "rextra", "dprgd", "drdgd"} {
		line, out := format1+" --algorithm "+name, t.TempDir()
		want := solvetest.Solve(t, 2, spmd.Completed, line, "--max-iter 6")
		fixture := os.DirFS(filepath.Join("testdata/format1", name, "checkpoint"))
		if err := os.CopyFS(filepath.Join(out, "checkpoint"), fixture); err != nil {
			t.Fatal(err)
		}
		solvetest.Refuse(t, 2, "it is at iteration 3", line, "--max-iter 2 --resume --out", out)
		// Other processors round differently from the one that wrote the fixture.
		if got := solvetest.Solve(t, 2, spmd.Completed, line, "--max-iter 6 --resume --out", out); !mat.EqualApprox(got.X, want.X, 1e-10) {
			t.Errorf("%s resumed to %v, want %v", name, got.X, want.X)
		}
	}
}
