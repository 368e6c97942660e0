package completion_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

func TestTheSummaryNamesWhatRan(t *testing.T) {
	data := sampled(t, 30, 60, 0.5, unchanged)
	points := map[string]*mat.Dense{}
	for _, c := range []struct{ flags, want, sameAs string }{
		{"", "vb", ""},
		{"--algorithm vb", "vb", ""},
		{"--algorithm dprgt-acc", "vb", ""},
		{"--ridge 0", "dprgt-acc", "--ridge 0"},
		{"--ridge 0 --algorithm gauss-newton", "gauss-newton", "--ridge 0 --algorithm gauss-newton"},
		{"--ridge 0 --starts 2", "gauss-newton", "--ridge 0 --starts 2"},
		{"--ridge 0 --starts 2 --algorithm gauss-newton", "gauss-newton", "--ridge 0 --starts 2"},
		{"--step 1", "dprgt-acc", "--step 1"},
	} {
		result := solvetest.Solve(t, 3, spmd.Converged, "lrmc -r 2", data, c.flags)
		points[c.flags] = result.X
		s := result.Summary
		if s.Algorithm != c.want || s.Settings["algorithm"] != c.want || *s.TestRMSE > 1e-5 ||
			!mat.Equal(result.X, points[c.sameAs]) {
			t.Errorf("%q ran %s to an RMSE of %g; want %s, and the point of %q", c.flags, s.Algorithm, *s.TestRMSE, c.want, c.sameAs)
		}
	}
}

func TestARunResumesUnderAnyOfItsNames(t *testing.T) {
	line := "lrmc -r 2 " + sampled(t, 30, 60, 0.5, unchanged)
	want := solvetest.Solve(t, 2, spmd.Converged, line)
	line += " --resume --out " + t.TempDir()
	solvetest.Solve(t, 2, spmd.IterationLimit, line, "--max-iter 3 --algorithm dprgt-acc")
	solvetest.Solve(t, 2, spmd.IterationLimit, line, "--max-iter 5 --algorithm vb")
	solvetest.Refuse(t, 2, "cannot resume", line, "--algorithm gauss-newton")
	solvetest.Refuse(t, 2, "--robust was false", line, "--robust")
	if got := solvetest.Solve(t, 2, spmd.Converged, line); !mat.Equal(got.X, want.X) {
		t.Error("the resumed run ends elsewhere")
	}
}

func TestFlagsThatDoNotGoTogetherAreRefused(t *testing.T) {
	data := sampled(t, 10, 10, 0.9, unchanged)
	for flags, want := range map[string]string{
		"--algorithm lanczos":          "for pca and gevp",
		"--algorithm spectral":         "add --implicit",
		"--algorithm vb --ridge 1":     "learns its ridges",
		"--algorithm vb --step 1":      "--step means nothing",
		"--robust --algorithm dprgt":   "--robust needs",
		"--rank auto --ridge 1":        "give --rank a number",
		"--implicit --biases":          "--biases is for a fit of values",
		"--implicit --ridge 3":         "leave out --ridge",
		"--implicit --algorithm vb":    "leave out --algorithm",
		"--implicit --holdout 0.1":     "--test FILE",
		"--holdout 10":                 "such as 0.1",
		"--log1p":                      "needs values above -1",
		"--rank auto --truth some.npy": "its number of columns",
	} {
		solvetest.Refuse(t, 2, want, "lrmc", data, flags)
	}
	solvetest.Refuse(t, 2, "synthetic", "lrmc --rank auto")
	solvetest.Refuse(t, 2, "would take too long", "lrmc --rows 1100 --cols 20 -r 2 --algorithm gauss-newton")
}

// band writes the entries that tracked points give: each column has a short run of rows.
func band(t *testing.T, noise float64) (flags string) {
	const rows, cols, rank, length = 30, 120, 3, 7
	stream := dense.NewStream(1, "band")
	var whole mat.Dense
	whole.Mul(stream.Gaussian(rows, rank), stream.Gaussian(rank, cols))
	var text strings.Builder
	for j := range cols {
		for k := range length {
			i := j*(rows-length+1)/cols + k
			fmt.Fprintln(&text, i, j, whole.At(i, j)+noise*stream.NormFloat64())
		}
	}
	return "-r 3 --data " + solvetest.Write(t, "band", text.String())
}

// A band has many local minima. The exact fit is the known best.
func TestSeveralStartsFindTheExactFitToABand(t *testing.T) {
	for _, agents := range []int{1, 3} {
		if s := solvetest.Solve(t, agents, spmd.Converged, "lrmc --ridge 0 --starts 5", band(t, 0)).Summary; *s.TrainRMSE > 1e-7 {
			t.Errorf("%d agents leave an RMSE of %v", agents, *s.TrainRMSE)
		}
	}
}

func TestASlowRunTurnsToGaussNewton(t *testing.T) {
	line := "lrmc --ridge 1e-7 --max-iter 500 " + band(t, 0.01)
	solvetest.Solve(t, 2, spmd.IterationLimit, line, "--step 1") // dprgt-acc alone
	// Rounding sends these to several minima. At those with a large residual, a whole step overshoots.
	for agents := 1; agents <= 8; agents++ {
		if s := solvetest.Solve(t, agents, spmd.Converged, line).Summary; s.Algorithm != "dprgt-acc+gauss-newton" {
			t.Errorf("it ran %s for %d iterations", s.Algorithm, s.Iterations)
		}
	}
}
