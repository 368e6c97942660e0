package eigen_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/spmd"
)

// saddle is a start at the wrong eigenvectors of a diagonal matrix.
type saddle struct {
	name, command string
	values        []float64 // in the order that they are wanted
	start         []int
}

func saddles() []saddle {
	tied := slices.Concat(slices.Repeat([]float64{5}, 12), slices.Repeat([]float64{4}, 12),
		floats.Span(make([]float64, 20), 3, 1))
	twelve := func(first int) (which []int) {
		for k := range 12 {
			which = append(which, first+k)
		}
		return which
	}
	return []saddle{
		{"one axis", "pca", []float64{100, 9, 1}, []int{1}},
		{"the null space", "pca", []float64{4, 1, 0, 0}, []int{3}},
		{"more equal eigenvalues than a search has columns", "pca", tied, twelve(12)},
		{"one of many equal eigenvalues", "pca", tied, twelve(1)},
		{"a gap of 0.1%", "pca", floats.Span(make([]float64, 60), 1, 0.94), []int{0, 1, 3}},
		{"a gap of 1e-6", "pca", append([]float64{1 + 1e-6}, slices.Repeat([]float64{1}, 30)...), []int{1, 2}},
		{"the largest against B", "gevp --largest", floats.Span(make([]float64, 20), 20, 1), []int{0, 19}},
		{"the smallest", "gevp", floats.Span(make([]float64, 20), 1, 20), []int{0, 2}},
	}
}

func (s saddle) line(t *testing.T) string {
	d := len(s.values)
	line := fmt.Sprint(s.command, " -r ", len(s.start), " --data ", solvetest.WriteMatrix(t, rootOf(s.values)),
		" --init ", solvetest.WriteMatrix(t, axes(d, s.start...)))
	if s.command != "pca" {
		line += " --metric " + solvetest.WriteMatrix(t, identity(d))
	}
	return line
}

func TestAStartAtASaddleEndsAtTheAnswer(t *testing.T) {
	for _, s := range saddles() {
		line := s.line(t)
		for _, way := range defaults {
			got := solvetest.Solve(t, 3, spmd.Converged, line, way).Summary.Eigenvalues
			solvetest.Near(t, s.name+", "+way+": the eigenvalues", got, s.values[:len(s.start)], 1e-8)
		}
	}
}

func TestThePapersMethodsStayAtASaddleAndSaySo(t *testing.T) {
	for _, s := range saddles() {
		line, want := s.line(t), make([]float64, 0, len(s.start))
		for _, i := range s.start {
			want = append(want, s.values[i])
		}
		for _, name := range []string{"dprgt", "dprgd", "drgta", "drdgd", "rextra"} {
			result := solvetest.Solve(t, 3, spmd.Saddle, line, "--algorithm", name)
			solvetest.Notes(t, result, "saddle")
			solvetest.Near(t, s.name+": the eigenvalues", result.Summary.Eigenvalues, want, 1e-12)
		}
	}
}

func TestEqualEigenvaluesAtTheCutAreNoSaddle(t *testing.T) {
	data := solvetest.WriteMatrix(t, withSpectrum(40,
		slices.Concat([]float64{9}, slices.Repeat([]float64{4}, 15), []float64{2, 1})))
	for _, way := range append(defaults, "--algorithm dprgt") {
		s := solvetest.Solve(t, 2, spmd.Converged, "pca -r 3 --data", data, way).Summary
		if solvetest.Near(t, "the eigenvalues", s.Eigenvalues, []float64{9, 4, 4}, 1e-10); len(s.Notes) != 1 {
			t.Errorf("%s notes more than that the data was not centred: %q", way, s.Notes)
		}
	}
}

func TestARunResumedJustAfterLeavingASaddleEndsAtTheSameBits(t *testing.T) {
	line := saddles()[4].line(t)
	for _, way := range defaults[:2] {
		whole := solvetest.Solve(t, 3, spmd.Converged, line, way)
		for stop := 1; stop < 3; stop++ {
			out := t.TempDir()
			solvetest.Solve(t, 3, spmd.IterationLimit, line, way, "--checkpoint-every 1 --max-iter", stop, "--out", out)
			resumed := solvetest.Solve(t, 3, spmd.Converged, line, way, "--resume --out", out)
			if !mat.Equal(resumed.X, whole.X) || resumed.Summary.StartIterations != whole.Summary.StartIterations {
				t.Errorf("%s, resumed at iteration %d, ends elsewhere", way, stop)
			}
		}
	}
}

func TestSpareColumnsMakeASmallGapCheap(t *testing.T) {
	values := make([]float64, 150)
	for k := range values {
		values[k] = math.Pow(float64(k+1), -1.7) // as in images
	}
	values[30] = 0.995 * values[29]
	s := solvetest.Solve(t, 2, spmd.Converged, "pca -r 30 --data",
		solvetest.WriteMatrix(t, withSpectrum(150, values))).Summary
	solvetest.Near(t, "the eigenvalues", s.Eigenvalues, values[:30], 1e-10)
	if passes := s.StartIterations + s.Iterations + s.SearchPasses; passes > 22 || s.SearchPasses == 0 {
		t.Errorf("%d passes, of which %d searched", passes, s.SearchPasses)
	}
}
