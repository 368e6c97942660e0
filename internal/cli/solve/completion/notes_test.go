package completion_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

// sampled writes a share of a changed matrix of rank 2 as triplets to train on, and the rest to test on.
func sampled(t *testing.T, rows, cols int, share float64, change func(j int, value float64) float64) (flags string) {
	stream := dense.NewStream(1, "sampled")
	var whole mat.Dense
	whole.Mul(stream.Gaussian(rows, 2), stream.Gaussian(2, cols))
	texts := map[bool]*strings.Builder{true: {}, false: {}}
	for i := range rows {
		for j, value := range whole.RawRowView(i) {
			fmt.Fprintln(texts[stream.Float64() < share], i, j, change(j, value))
		}
	}
	return "--data " + solvetest.Write(t, "train", texts[true].String()) +
		" --test " + solvetest.Write(t, "test", texts[false].String())
}

func unchanged(_ int, value float64) float64 { return value }

func TestRatingsGetAnHonestEstimateAndNoWarning(t *testing.T) {
	noise := dense.NewStream(1, "noise")
	data := sampled(t, 60, 400, 0.3, func(_ int, value float64) float64 {
		return min(max(math.Round(3.3+0.5*value+0.7*noise.NormFloat64()), 1), 5)
	})
	low := solvetest.Solve(t, 3, spmd.Converged, "lrmc --biases -r 2", data).Summary
	high := solvetest.Solve(t, 3, spmd.Converged, "lrmc --biases -r 30", data).Summary
	if len(low.Notes) != 1 || high.Notes != nil || *high.TestRMSE > 1.005**low.TestRMSE || *high.RankFound != 2 {
		t.Errorf("at rank 2: %v, %v; at rank 30: %v, %v", *low.TestRMSE, low.Notes, *high.TestRMSE, high.Notes)
	}
	solvetest.Near(t, "the estimates", []float64{*low.EstimatedRMSE, *high.EstimatedRMSE},
		[]float64{*low.TestRMSE, *high.TestRMSE}, 0.04)
}

func TestASpareRankIsReportedAndDoesNoHarm(t *testing.T) {
	s := solvetest.Solve(t, 3, spmd.Converged, "lrmc -r 5", sampled(t, 40, 100, 0.4, unchanged)).Summary
	if *s.RankFound != 2 || *s.TestRMSE > 1e-6 || s.Notes != nil {
		t.Errorf("rank %d, test RMSE %v, notes %v", *s.RankFound, *s.TestRMSE, s.Notes)
	}
}

func TestARidgeOnExactDataIsPointedOut(t *testing.T) {
	data := sampled(t, 40, 100, 0.4, unchanged)
	solvetest.Notes(t, solved(t, "-r 2 --ridge 0.05", data), "might be fitted exactly")
	if s := solved(t, "-r 2 --ridge auto", data).Summary; *s.TestRMSE > 1e-6 {
		t.Errorf("following the note leaves an RMSE of %v", *s.TestRMSE)
	}
}

func TestNoRidgeOnNoisyDataIsPointedOut(t *testing.T) {
	data := clean.flags(t)
	plain := solved(t, "-r 3 --ridge 0 --tol 1e-3", data)
	solvetest.Notes(t, plain, "compare --ridge auto")
	if s := solved(t, "-r 3 --ridge auto", data).Summary; *s.TestRMSE > 0.9**plain.Summary.TestRMSE {
		t.Errorf("following the note takes the RMSE from %v to %v", *plain.Summary.TestRMSE, *s.TestRMSE)
	}
}

func TestUnlikeUnitsArePointedOut(t *testing.T) {
	noise := dense.NewStream(1, "noise")
	data := sampled(t, 60, 10, 0.8, func(j int, value float64) float64 {
		return (value + 0.1*noise.NormFloat64()) * map[bool]float64{true: 1e4, false: 1}[j == 9]
	})
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "lrmc -r 2", data), "add --standardize")
	if s := solvetest.Solve(t, 2, spmd.Converged, "lrmc -r 5 --standardize", data).Summary; s.Notes != nil {
		t.Errorf("the notes are %v", s.Notes)
	}
}

func TestTheLongerSideAsRowsIsPointedOut(t *testing.T) {
	data := sampled(t, 600, 20, 0.7, unchanged)
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "lrmc -r 2", data), "add --transpose")
	if s := solvetest.Solve(t, 2, spmd.Converged, "lrmc -r 2 --transpose", data).Summary; s.Notes != nil {
		t.Errorf("the notes are %v", s.Notes)
	}
}

func TestEmptyLinesAreCounted(t *testing.T) {
	data := solvetest.Write(t, "a.csv", "1,,2,3\n2,,4,6\n3,,,9\n4,,8,\n")
	result := solvetest.Solve(t, 2, spmd.Converged, "lrmc -r 1 --layout matrix --data", data)
	if solvetest.Notes(t, result, "1 column"); result.Summary.EmptyColumns != 1 || result.Summary.EmptyRows != 0 {
		t.Errorf("got %+v", result.Summary.Fit)
	}
}
