package solve_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

// completions returns a command line for each of lrmc's own methods and models, on the files of five agents.
func completions(t *testing.T) (lines []string) {
	dir, stream := t.TempDir(), dense.NewStream(1, "completions")
	for agent := range 5 {
		var text strings.Builder
		for k := range 30 * 12 {
			if row, column := k%30, k/30; stream.IntN(4) == 0 || row%3 == column%3 {
				fmt.Fprintf(&text, "%d,%d,%.3f\n", row, 100*agent+column, float64(row%4*column)+stream.Float64())
			}
		}
		solvetest.Write(t, filepath.Join(dir, fmt.Sprint("site", agent)), text.String())
	}
	for _, flags := range []string{
		"--implicit", "--robust --log1p", "--rank auto", "--starts 2", "--ridge 0.1 --algorithm gauss-newton",
		"--ridge 0.1 --starts 3",
	} {
		lines = append(lines, fmt.Sprintln("lrmc -r 2", flags, "--data", filepath.Join(dir, "site{agent}")))
	}
	return lines
}

func TestTheMethodsOfCompletionKeepTheCommunicationRule(t *testing.T) {
	for _, line := range completions(t) {
		short, long := watch(t, line, 12, 0, false), watch(t, line, 20, 0, false)
		if short.collectives != long.collectives {
			t.Errorf("%s: 12 iterations made %d collective calls, and 20 made %d", line, short.collectives, long.collectives)
		}
		if reported := watch(t, line, 20, 1, true); !slices.Equal(reported.sent, long.sent) {
			t.Errorf("%s: the iterates depend on the reports, or on what a collective returns", line)
		}
	}
}

func TestTheMethodsOfCompletionResumeToTheSameBits(t *testing.T) {
	for _, line := range completions(t) {
		want := solvetest.Solve(t, 5, spmd.Completed, line, "--tol 0 --max-iter 70 --out", t.TempDir())
		line += " --tol 0 --resume --out " + t.TempDir()
		for stop := 1; stop < 70; stop += 1 + stop/4 { // These fall in every phase of a method.
			solvetest.Solve(t, 5, spmd.Completed, line, "--max-iter", stop)
		}
		if got := solvetest.Solve(t, 5, spmd.Completed, line, "--max-iter 70"); !mat.Equal(got.X, want.X) ||
			!slices.Equal(got.Factors.V, want.Factors.V) {
			t.Errorf("%s resumed to another model", line)
		}
	}
}
