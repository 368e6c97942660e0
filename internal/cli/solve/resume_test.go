package solve_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

func timeless(trace []results.Row) []results.Row {
	for k := range trace {
		trace[k][results.Elapsed] = 0
	}
	return trace
}

func TestAResumedRunEndsWithTheSameBits(t *testing.T) {
	const rows = " --samples 40 --dim 20"
	for _, problem := range []string{"pca" + rows, "gevp" + rows, "lrmc --rows 30 --cols 100 --ridge auto --noise 1"} {
		for _, a := range methods(t, problem) {
			line := problem + " -r 3 --tol 0 --max-iter 70 --report-every 4 --algorithm " + a.Name
			if !a.Exact && !strings.HasPrefix(problem, "lrmc") {
				line += " --batch-size 10"
			}
			want := solvetest.Solve(t, 4, spmd.Completed, line)

			line += " --resume --out " + t.TempDir()
			for _, polls := range []int{2, 3, 1} { // These stop both on and off a row of the trace.
				host := solvekit.Host{Interrupted: func() bool { polls--; return polls < 0 }}
				stopped, err := solve.Local(4, solvetest.Request(t, line), host)
				if err != nil || stopped.Summary.Status != string(spmd.Interrupted) {
					t.Fatalf("%s was not interrupted: %v", line, err)
				}
			}
			solvetest.Solve(t, 4, spmd.Completed, line, "--max-iter 33")
			got := solvetest.Solve(t, 4, spmd.Completed, line)
			if !mat.Equal(got.X, want.X) || !slices.Equal(timeless(got.Trace), timeless(want.Trace)) ||
				got.Summary.BytesSent != want.Summary.BytesSent {
				t.Errorf("%s resumed to\n%v, want\n%v", line, got.Trace, want.Trace)
			}
		}
	}
}

func TestResumingSomethingElseIsRefused(t *testing.T) {
	out := t.TempDir()
	first := fmt.Sprintln("pca -r 1 --checkpoint-every 2 --tol 0 --max-iter 5 --out", out,
		"--data", solvetest.Write(t, "a.csv", "1,2\n3,4\n5,7\n"))
	solvetest.Solve(t, 2, spmd.Completed, first)
	solvetest.Refuse(t, 2, "holds an earlier run", first)
	solvetest.Refuse(t, 3, "the number of agents was 2 and is now 3", first, "--resume")
	for want, flags := range map[string]string{
		"--seed was 1 and is now 2": "--seed 2",
		"--algorithm was dprgt-acc": "--algorithm dprgt",
		"--init was auto":           "--init " + solvetest.Write(t, "x", "1.5\n2.5\n"),
		"the data of agent 1":       "--data " + solvetest.Write(t, "a.csv", "1,2\n3,4\n5,8\n"),
		"past --max-iter 4":         "--max-iter 4",
	} {
		solvetest.Refuse(t, 2, want, first, "--resume", flags)
	}

	parts, _ := filepath.Glob(filepath.Join(out, "checkpoint", "*", "agent-1"))
	if len(parts) != 1 {
		t.Fatalf("want one checkpoint, found %v", parts)
	}
	text, _ := os.ReadFile(parts[0])
	text[100] ^= 1
	solvetest.Write(t, parts[0], string(text))
	solvetest.Refuse(t, 2, "agent-1 is damaged", first, "--resume")
}

func TestEarlierResultsAreKeptUnlessToldOtherwise(t *testing.T) {
	out := t.TempDir()
	solvetest.Solve(t, 1, spmd.Converged, "pca --center --out", out)
	solvetest.Solve(t, 1, spmd.Converged, "pca --center -r 2 --resume --out", out)
	if kept, err := results.ReadModel(filepath.Join(out, "previous-1")); err != nil || len(kept.Summary.Eigenvalues) != 5 {
		t.Errorf("the first run was not set aside: %v", err)
	}
	solvetest.Solve(t, 1, spmd.Converged, "pca -r 2 --overwrite --out", out)
	for _, pattern := range []string{"checkpoint", "mean.npy", ".*"} {
		if left, _ := filepath.Glob(filepath.Join(out, pattern)); left != nil {
			t.Errorf("the replaced run left %v", left)
		}
	}
	solvetest.Refuse(t, 1, "cannot write", "pca --out", filepath.Join(solvetest.Write(t, "file", ""), "below"))
}
