package solve_test

import (
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/spmd"
)

// The fixtures are what each format stored. Never write them again: a new format gets new ones beside them.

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
		if got := solvetest.Solve(t, 2, spmd.Completed, line, "--max-iter 6 --resume --out",
			out); !mat.EqualApprox(got.X, want.X, 1e-10) {
			t.Errorf("%s resumed to %v, want %v", name, got.X, want.X)
		}
	}
}

// Each is the checkpoint of its line, with --agents 2 --tol 0 --max-iter 3 --checkpoint-every 3.
var format2 = map[string]string{
	"exact":   "lrmc --rows 6 --cols 12 -r 1 --noise 0.5 --ridge 0.1",
	"starts":  "lrmc --rows 6 --cols 12 -r 1 --noise 0.5 --ridge 0.1 --starts 2",
	"lanczos": "pca --dim 40 --samples 30 --decay 0.97 -r 1 --algorithm lanczos",
}

func TestFormat2CheckpointsResume(t *testing.T) { resumeEach(t, "testdata/format2", format2) }

func TestFormat3CheckpointsResume(t *testing.T) { resumeEach(t, "testdata/format3", format3) }

func resumeEach(t *testing.T, folder string, lines map[string]string) {
	for name, line := range lines {
		out := t.TempDir()
		want := solvetest.Solve(t, 2, spmd.Completed, line, "--tol 0 --max-iter 6")
		if err := os.CopyFS(out, os.DirFS(filepath.Join(folder, name))); err != nil {
			t.Fatal(err)
		}
		solvetest.Refuse(t, 2, "it is at iteration 3", line, "--tol 0 --max-iter 2 --resume --out", out)
		got := solvetest.Solve(t, 2, spmd.Completed, line, "--tol 0 --max-iter 6 --resume --out", out)
		if !mat.EqualApprox(got.X, want.X, 1e-9) {
			t.Errorf("%s resumed to %v, want %v", name, got.X, want.X)
		}
	}
}

// Each is the checkpoint of its line, made as those of format 2 were.
var format3 = map[string]string{
	"exact":   format2["exact"],
	"starts":  format2["starts"],
	"learned": "lrmc --rows 6 --cols 12 -r 1 --noise 0.5 --ridge auto --biases --robust",
	"short":   "pca --center -r 1 --data testdata/format3/wide.npy",
}
