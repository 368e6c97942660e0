package eigen_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

// wide returns n random rows of 1200 columns, whose sizes fall slowly.
func wide(n int) *mat.Dense {
	a := dense.NewStream(1, "wide").Gaussian(n, 1200)
	a.Apply(func(i, _ int, v float64) float64 { return v * math.Pow(0.98, float64(i)) }, a)
	return a
}

func readFile(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestBothSidesWriteTheSameFiles(t *testing.T) {
	data, short, long := solvetest.Write(t, "a.csv", csvOf(wide(20), "cell", "c", "gene")), t.TempDir(), t.TempDir()
	line := "pca --standardize --variance 0.3 --scores --data " + data
	result := solvetest.Solve(t, 5, spmd.Converged, line, "--out", short)
	want := solvetest.Solve(t, 5, spmd.Converged, line, "--algorithm dprgt-acc --out", long).Summary
	if rows, _ := result.X.Dims(); rows != 1200/5 || result.Summary.BytesSent > 1e6 {
		t.Errorf("an agent holds %d rows of x, and %d bytes were sent", rows, result.Summary.BytesSent)
	}
	solvetest.Near(t, "the variances", result.Summary.ExplainedVariance, want.ExplainedVariance, 1e-12)
	for _, name := range []string{"x.npy", "mean.npy", "scale.npy", "scores.npy"} {
		mustBeNear(t, name, readNPY(t, short, name), readNPY(t, long, name))
	}
	x, scores := readNPY(t, short, "x.npy"), readNPY(t, short, "scores.npy")
	for name, line := range map[string]string{
		"components.csv": fmt.Sprint("\ngene1100,", x.At(1100, 0), ","), "scores.csv": fmt.Sprint("\nc19,", scores.At(19, 0), ","),
	} {
		got, want := readFile(t, short, name), readFile(t, long, name)
		if !strings.Contains(got, line) || got[:12] != want[:12] || strings.Count(got, "\n") != strings.Count(want, "\n") {
			t.Errorf("%s lacks %q, or has another shape", name, line)
		}
	}
}

func TestShortSideCompletesALowRankWithNullVectors(t *testing.T) {
	a := product(dense.NewStream(2, "mix").Gaussian(9, 3), wide(3))
	result := solvetest.Solve(t, 1, spmd.Converged, "pca --center -r 9 --data", solvetest.WriteMatrix(t, a))
	solvetest.Notes(t, result, "0 to within that: 4, 5, 6, 7, 8, 9")
	if !result.Summary.ShortSide || !mat.EqualApprox(product(result.X.T(), result.X), identity(9), 1e-12) ||
		mat.Norm(product(centred(a), result.X.Slice(0, 1200, 3, 9)), 2) > 1e-9 {
		t.Error("x is not orthonormal, or its last columns are no null vectors")
	}
}

func TestShortSideKnowsWhatRoundingHasLost(t *testing.T) {
	outlier, offset := wide(9), wide(9)
	floats.Scale(1e10, outlier.RawRowView(4))
	floats.AddConst(1e9, dense.Data(offset))
	for want, a := range map[string]*mat.Dense{"rows": outlier, "add --center": offset} {
		solvetest.Notes(t, solvetest.Solve(t, 3, spmd.Stalled, "pca -r 3 --data", solvetest.WriteMatrix(t, a)), want)
	}
}

func TestAHeavyColumnIsLeftToTheLongSide(t *testing.T) {
	a := wide(9)
	for i := range 9 {
		a.Set(i, 1000, 1e10*float64(i))
	}
	s := solvetest.Solve(t, 3, spmd.Converged, "pca -r 3 --data", solvetest.WriteMatrix(t, a)).Summary
	// The rest is the other columns, less their part along the heavy one.
	heavy := mat.DenseCopyOf(a.ColView(1000))
	heavy.Scale(1/mat.Norm(heavy, 2), heavy)
	a.SetCol(1000, make([]float64, 9))
	a.Sub(a, product(heavy, heavy.T(), a))
	solvetest.Near(t, "the eigenvalues", s.Eigenvalues[1:], squaredSingularValues(mat.DenseCopyOf(a.T()))[:2], 1e-9)
}

func TestACheckpointResumesOnItsOwnSide(t *testing.T) {
	line := "pca --center -r 3 --checkpoint-every 2 --data " + solvetest.WriteMatrix(t, wide(100))
	whole, broken, older := t.TempDir(), t.TempDir(), t.TempDir()
	want := solvetest.Solve(t, 3, spmd.Converged, line, "--out", whole).Summary
	solvetest.Solve(t, 3, spmd.IterationLimit, line, "--max-iter 2 --out", broken)
	solvetest.Refuse(t, 3, "--log1p was false", line, "--log1p --resume --out", broken)
	solvetest.Solve(t, 3, spmd.Converged, line, "--resume --out", broken)
	if !want.ShortSide || readFile(t, whole, "x.npy") != readFile(t, broken, "x.npy") {
		t.Error("the resumed run has other bits")
	}

	// --truth keeps a run on the long side, where all were in earlier releases.
	solvetest.Solve(t, 3, spmd.IterationLimit, line, "--max-iter 2 --out", older, "--truth", filepath.Join(whole, "x.npy"))
	got := solvetest.Solve(t, 3, spmd.Converged, line, "--resume --out", older).Summary
	if solvetest.Near(t, "the eigenvalues", got.Eigenvalues, want.Eigenvalues, 1e-12); got.ShortSide {
		t.Error("it changed sides")
	}
}
