package solve

import (
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/results"
	"dprg-mpi/spmd"
)

// The fixtures are what format 1 stored. Never write them again: a new format gets new ones beside them.

// Each is the checkpoint of: lrmc --agents 2 --rows 6 --cols 12 -r 1 --noise 0.5 --biases
// --ridge 0.1 --algorithm NAME --tol 0 --max-iter 3 --checkpoint-every 3
func TestFormat1CheckpointsResume(t *testing.T) {
	for name := range algorithms {
		o := with(LRMC, func(o *Options) {
			o.Rows, o.Cols, o.Rank, o.Noise, o.Biases, o.Ridge, o.Algorithm, o.Tol, o.MaxIter = 6, 12, 1, 0.5, true, new(0.1), name, 0, new(6)
		})
		want := mustSolve(t, 2, o, spmd.Completed)
		o.Out, o.Resume = t.TempDir(), true
		if err := os.CopyFS(filepath.Join(o.Out, "checkpoint"), os.DirFS(filepath.Join("testdata/format1", name, "checkpoint"))); err != nil {
			t.Fatal(err)
		}
		o.MaxIter = new(2)
		mustRefuse(t, 2, o, "it is at iteration 3")
		o.MaxIter = new(6)
		// Other processors round differently from the one that wrote the fixture.
		if got := mustSolve(t, 2, o, spmd.Completed); !mat.EqualApprox(got.X, want.X, 1e-10) {
			t.Errorf("%s resumed to %v, want %v", name, got.X, want.X)
		}
	}
}

func TestFormat1ResultsOpen(t *testing.T) {
	// pca --standardize -r 1 of the rows (0, 1), (2, 5) and (4, 9), under the header a,b
	pca, err := results.ReadModel("testdata/format1/pca")
	if err != nil {
		t.Fatal(err)
	}
	mustBeNear(t, "the mean, the ratio of the scales and the eigenvalue",
		append(pca.Mean, pca.Scale[1]/pca.Scale[0], pca.Summary.Eigenvalues[0]), []float64{2, 5, 2, 6}, 1e-14)
	if trace, err := results.ReadTrace("testdata/format1/pca"); err != nil || trace[len(trace)-1][results.Objective] != pca.Summary.Objective {
		t.Errorf("the trace is %v; error %v", trace, err)
	}

	// lrmc -r 1 --ridge 0 of a = (1, 2, 3) and 007 = (2, 4, ?), over the columns x, y and z
	lrmc, err := results.ReadModel("testdata/format1/lrmc")
	if err != nil || lrmc.RowIDs[0] != "007" || lrmc.ColumnIDs[2] != "z" {
		t.Fatalf("got %+v; error %v", lrmc, err)
	}
	mustBeNear(t, "the missing entry and the mean", []float64{lrmc.Completion.Predict(0, 2), lrmc.Completion.Predict(-1, 2)}, []float64{6, 2.4}, 1e-7)
}
