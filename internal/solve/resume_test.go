package solve

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/results"
	"dprg-mpi/spmd"
)

func timeless(trace []results.Row) []results.Row {
	for k := range trace {
		trace[k][results.Elapsed] = 0
	}
	return trace
}

func TestAResumedRunEndsWithTheSameBits(t *testing.T) {
	for _, problem := range []string{PCA, GEVP, LRMC} {
		for name, algorithm := range algorithms {
			o := with(problem, func(o *Options) {
				o.Algorithm, o.Samples, o.Dim, o.Rows, o.Cols, o.Rank, o.Tol, o.MaxIter, o.ReportEvery = name, 40, 20, 30, 100, 3, 0, new(70), new(4)
			})
			if problem == LRMC {
				o.Ridge, o.Noise = nil, 1
			} else if !algorithm.exact {
				o.BatchSize = 10
			}
			want := mustSolve(t, 4, o, spmd.Completed)

			o.Out, o.Resume = t.TempDir(), true
			for _, polls := range []int{2, 3, 1} { // These stop both on and off a row of the trace.
				stopped, err := Local(4, o, Host{Interrupted: func() bool { polls--; return polls < 0 }})
				if err != nil || stopped.Summary.Status != spmd.Interrupted {
					t.Fatalf("%s by %s was not interrupted: %v", problem, name, err)
				}
			}
			o.MaxIter = new(33)
			mustSolve(t, 4, o, spmd.Completed)
			o.MaxIter = new(70)
			got := mustSolve(t, 4, o, spmd.Completed)
			if !mat.Equal(got.X, want.X) || !slices.Equal(timeless(got.Trace), timeless(want.Trace)) || got.Summary.BytesSent != want.Summary.BytesSent {
				t.Errorf("%s by %s resumed to\n%v, want\n%v", problem, name, got.Trace, want.Trace)
			}
		}
	}
}

func TestResumingSomethingElseIsRefused(t *testing.T) {
	first := with(PCA, func(o *Options) {
		o.Source.Path, o.Rank, o.Out, o.CheckpointEvery, o.Tol, o.MaxIter = write(t, "a.csv", "1,2\n3,4\n5,7\n"), 1, t.TempDir(), 2, 0, new(5)
	})
	mustSolve(t, 2, first, spmd.Completed)
	mustRefuse(t, 2, first, "holds an earlier run")
	first.Resume = true
	mustRefuse(t, 3, first, "the number of agents was 2 and is now 3")
	for want, change := range map[string]func(*Options){
		"--seed was 1 and is now 2": func(o *Options) { o.Seed = 2 },
		"--algorithm was dprgt-acc": func(o *Options) { o.Algorithm = "dprgt" },
		"--init was auto":           func(o *Options) { o.Init = write(t, "x", "1.5\n2.5\n") },
		"the data of agent 1":       func(o *Options) { o.Source.Path = write(t, "a.csv", "1,2\n3,4\n5,8\n") },
		"past --max-iter 4":         func(o *Options) { o.MaxIter = new(4) },
	} {
		o := first
		change(&o)
		mustRefuse(t, 2, o, want)
	}

	parts, _ := filepath.Glob(filepath.Join(first.Out, "checkpoint", "*", "agent-1"))
	if len(parts) != 1 {
		t.Fatalf("want one checkpoint, found %v", parts)
	}
	text, _ := os.ReadFile(parts[0])
	text[100] ^= 1
	write(t, parts[0], string(text))
	mustRefuse(t, 2, first, "agent-1 is damaged")
}

func TestEarlierResultsAreKeptUnlessToldOtherwise(t *testing.T) {
	o := with(PCA, func(o *Options) { o.Out, o.Center = t.TempDir(), true })
	mustSolve(t, 1, o, spmd.Converged)
	o.Resume, o.Rank = true, 2
	mustSolve(t, 1, o, spmd.Converged)
	if kept, err := results.ReadModel(filepath.Join(o.Out, "previous-1")); err != nil || len(kept.Summary.Eigenvalues) != 5 {
		t.Errorf("the first run was not set aside: %v", err)
	}
	o.Resume, o.Overwrite, o.Center = false, true, false
	mustSolve(t, 1, o, spmd.Converged)
	if left, _ := filepath.Glob(filepath.Join(o.Out, "[cm.]*")); left != nil {
		t.Errorf("the replaced run left %v", left)
	}
	o.Out = filepath.Join(write(t, "file", ""), "below")
	mustRefuse(t, 1, o, "cannot write")
}
