package completion_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// messy is a matrix of unit variance. Each test says what is observed of it, and what the truth is elsewhere.
type messy struct {
	rows, cols, rank int
	entry            func(i, j int, truth float64, draw *dense.Stream) (value float64, seen bool)
}

// flags writes the seen entries to train on, and the others to test on.
func (m messy) flags(t *testing.T) string {
	stream := dense.NewStream(1, "messy")
	var whole mat.Dense
	whole.Mul(stream.Gaussian(m.rows, m.rank), stream.Gaussian(m.rank, m.cols))
	texts := map[bool]*strings.Builder{true: {}, false: {}}
	for i := range m.rows {
		for j, truth := range whole.RawRowView(i) {
			value, seen := m.entry(i, j, truth/math.Sqrt(float64(m.rank)), stream)
			fmt.Fprintf(texts[seen], "r%d,c%d,%v\n", i, j, value)
		}
	}
	return "--header no --data " + solvetest.Write(t, "train", texts[true].String()) +
		" --test " + solvetest.Write(t, "test", texts[false].String())
}

// noisy observes some entries with a little noise and then spoil, and tests on the truth.
func noisy(spoil func(i, j int, draw *dense.Stream) float64) messy {
	return messy{80, 120, 2, func(i, j int, truth float64, draw *dense.Stream) (float64, bool) {
		if draw.IntN(5) > 1 && (i != 5 || j != 10) {
			return truth, false
		}
		return truth + 0.1*draw.NormFloat64() + spoil(i, j, draw), true
	}}
}

var (
	clean = noisy(func(int, int, *dense.Stream) float64 { return 0 })
	typo  = noisy(func(i, j int, _ *dense.Stream) float64 { return map[bool]float64{true: 999}[i == 5 && j == 10] })
	gross = noisy(func(_, _ int, draw *dense.Stream) float64 { return []float64{-10, 10, 39: 0}[draw.IntN(40)] })
)

func solved(t *testing.T, line ...any) *results.Result {
	t.Helper()
	return solvetest.Solve(t, 3, spmd.Converged, append([]any{"lrmc"}, line...)...)
}

func says(r *results.Result, words string) bool {
	return slices.ContainsFunc(r.Summary.Notes, func(note string) bool { return strings.Contains(note, words) })
}

func TestOutliersAreNamed(t *testing.T) {
	if s := solved(t, "-r 6", clean.flags(t)).Summary; s.Notes != nil || s.Format != results.Format {
		t.Errorf("clean data has the format %d and the notes %v", s.Format, s.Notes)
	}
	for _, flags := range []string{"-r 6", "-r 2", "-r 6 --transpose --biases", "-r 6 --standardize", "-r 2 --ridge 0.01 --tol 1e-3"} {
		r := solved(t, flags, typo.flags(t))
		solvetest.Notes(t, r, "(row, column): (r5, c10)")
		if solvetest.Notes(t, r, "--robust"); says(r, "--standardize") || says(r, "--rank auto") {
			t.Errorf("%s: the notes %v advise what cannot help", flags, r.Summary.Notes)
		}
	}
	solvetest.Notes(t, solved(t, "-r 6", gross.flags(t)), "--robust")
}

func TestFollowingTheNoteOnOutliersHelps(t *testing.T) {
	want := *solved(t, "-r 6", clean.flags(t)).Summary.TestRMSE
	for name, data := range map[string]messy{"typo": typo, "gross": gross} {
		r := solved(t, "-r 6 --robust", data.flags(t))
		if *r.Summary.TestRMSE > 1.2*want || says(r, "add --robust") || says(r, "mostly noise") {
			t.Errorf("%s: the RMSE is %v, and %v without outliers; notes %v", name, *r.Summary.TestRMSE, want, r.Summary.Notes)
		}
	}
}

func TestHeavyTailsAreToldToTakeLogarithms(t *testing.T) {
	data := messy{80, 120, 2, func(_, _ int, truth float64, draw *dense.Stream) (float64, bool) {
		return math.Floor(math.Exp(1 + truth + 0.5*draw.NormFloat64())), draw.IntN(5) < 2
	}}.flags(t)
	plain := solved(t, "-r 6", data)
	solvetest.Notes(t, plain, "add --log1p")
	for _, flags := range []string{"", "--biases", "--standardize"} {
		r := solved(t, "-r 6 --log1p", data, flags)
		if s := r.Summary; *s.TestRMSE > 0.9**plain.Summary.TestRMSE || says(r, "--log1p") || s.Format != results.Format2 {
			t.Errorf("%q: the RMSE went from %v to %v; notes %v", flags, *plain.Summary.TestRMSE, *s.TestRMSE, s.Notes)
		}
		solvetest.Notes(t, r, "may be optimistic") // The largest counts still decide the RMSE.
	}
}

// The logarithms have the noise 0.5, so the mean of a value is 13% above its median.
func TestLog1pPredictsTheMeanInTheFilesUnits(t *testing.T) {
	s := solved(t, "-r 3 --log1p --biases", messy{80, 120, 1, func(_, _ int, truth float64, draw *dense.Stream) (float64, bool) {
		if draw.IntN(10) == 0 {
			return math.Expm1(5 + 0.2*truth + 0.125), false
		}
		return math.Expm1(5 + 0.2*truth + 0.5*draw.NormFloat64()), true
	}}.flags(t)).Summary
	if typical := math.Exp(5.125); *s.TestRMSE > 0.12*typical {
		t.Errorf("the error is %v, on values of %v", *s.TestRMSE, typical)
	}
	solvetest.Near(t, "the RMSEs", []float64{*s.TrainRMSE, *s.EstimatedRMSE}, []float64{92, 95}, 0.07)
}

func TestGroupsAreCountedAndPairsAcrossThemGetTheMean(t *testing.T) {
	var squares, across, mean, seen float64
	var tested []float64
	data := messy{60, 90, 2, func(i, j int, truth float64, draw *dense.Stream) (float64, bool) {
		if i%3 != j/30 {
			tested = append(tested, truth)
			return truth, false
		}
		value := truth + 0.1*draw.NormFloat64()
		mean, seen = mean+value, seen+1
		return value, true
	}}.flags(t)
	for _, value := range tested {
		squares, across = squares+(value-mean/seen)*(value-mean/seen), across+1
	}
	r := solved(t, "-r 8", data)
	solvetest.Notes(t, r, "3 groups")
	if s := r.Summary; s.Groups != 3 || s.TestAcross != len(tested) || s.Format != results.Format2 {
		t.Errorf("got %+v", s.Fit)
	}
	solvetest.Near(t, "the test RMSEs", []float64{*r.Summary.TestRMSE}, []float64{math.Sqrt(squares / across)}, 1e-12)
}

func TestAFullRankIsToldToRiseAndThatHelps(t *testing.T) {
	data := messy{60, 90, 7, clean.entry}.flags(t)
	low, auto := solved(t, data), solved(t, data, "--rank auto --out", t.TempDir())
	solvetest.Notes(t, low, "--rank auto")
	if s := auto.Summary; *s.RankFound != 7 || *s.TestRMSE > *low.Summary.TestRMSE/3 || says(auto, "--rank") ||
		s.Settings["rank"] != "auto" {
		t.Errorf("rank %d, RMSE %v from %v, notes %v", *s.RankFound, *s.TestRMSE, *low.Summary.TestRMSE, s.Notes)
	}
}

func TestAHighCeilingIsNotCalledTooFewObservations(t *testing.T) {
	out := t.TempDir()
	if r := solved(t, "-r 40 --out", out, clean.flags(t)); r.Summary.Notes != nil {
		t.Errorf("the notes are %v", r.Summary.Notes)
	}
	stored, err := results.ReadModel(out)
	if err != nil {
		t.Fatal(err)
	}
	var gram mat.Dense
	if gram.Mul(stored.X.T(), stored.X); !mat.EqualApprox(&gram, dense.Identity(40), 1e-12) {
		t.Error("x.npy does not have 40 orthonormal columns")
	}
}

func TestAFitThatMissesDirectionsForLackOfEntriesSaysSo(t *testing.T) {
	r := solved(t, "-r 8", messy{100, 100, 5, func(_, _ int, truth float64, draw *dense.Stream) (float64, bool) {
		return truth, draw.IntN(100) < 8
	}}.flags(t))
	if solvetest.Notes(t, r, "too few observations"); says(r, "--rank") || says(r, "--ridge") {
		t.Errorf("the notes %v advise what cannot help", r.Summary.Notes)
	}
}

// Each column has few entries for the rank, and the rows are much alike, as neighbouring sensors are.
func TestTheEstimateHoldsForShortColumns(t *testing.T) {
	stream := dense.NewStream(1, "sensors")
	var text [2]strings.Builder
	for j := range 400 {
		v := dense.Data(stream.Gaussian(1, 8))
		for i := range 24 {
			value := 0.02 * stream.NormFloat64()
			for k := range v {
				value += v[k] * math.Cos(float64(k*i)*math.Pi/24) / float64(k+1)
			}
			fmt.Fprintln(&text[stream.IntN(2)], i, j, value)
		}
	}
	data := "-r 10 --data " + solvetest.Write(t, "a", text[0].String()) + " --test " + solvetest.Write(t, "b", text[1].String())
	for _, flags := range []string{"", "--transpose"} {
		r := solved(t, data, flags)
		if flags == "" {
			solvetest.Notes(t, r, "--holdout")
		}
		if ratio := *r.Summary.EstimatedRMSE / *r.Summary.TestRMSE; ratio < 0.75 || ratio > 1.25 {
			t.Errorf("%q: the estimate is %.2f of the truth", flags, ratio)
		}
	}
}

func TestHoldoutMeasuresTheErrorAndLeavesTheModelAlone(t *testing.T) {
	data := messy{60, 120, 2, func(_, _ int, truth float64, draw *dense.Stream) (float64, bool) {
		return 150 + 10*truth + 3*draw.NormFloat64(), draw.IntN(2) == 0
	}}.flags(t)
	for _, flags := range []string{"-r 4 --standardize", "-r 2 --biases --ridge 0.01", "-r 3 --log1p"} {
		plain, held := solved(t, data, flags), solved(t, data, flags, "--holdout 0.2")
		if !mat.Equal(plain.X, held.X) || *plain.Summary.TestRMSE != *held.Summary.TestRMSE {
			t.Errorf("%s: --holdout changed the model", flags)
		}
		if s := held.Summary; *s.HoldoutRMSE < 1.05**s.TrainRMSE || math.Abs(*s.HoldoutRMSE / *s.TestRMSE - 1) > 0.1 {
			t.Errorf("%s: %v in training, %v held out, %v in the test", flags, *s.TrainRMSE, *s.HoldoutRMSE, *s.TestRMSE)
		}
	}
	solvetest.Notes(t, solved(t, data, "--holdout 1e-9"), "drew no entry")
}
