package eigen_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// stamped returns columns near 1, but for column 7, which has the given spread and a far larger mean.
func stamped(rows int, spread float64) *mat.Dense {
	a := dense.NewStream(1, "stamped").Gaussian(rows, 30)
	a.Apply(func(_, j int, v float64) float64 {
		if j == 7 {
			return spread * (680 + v)
		}
		return 1 + v*(1-float64(j)/40)
	}, a)
	return a
}

func mustNotMentionRounding(t *testing.T, result *results.Result) {
	t.Helper()
	if notes := strings.Join(result.Summary.Notes, "\n"); strings.Contains(notes, "rounding") {
		t.Errorf("a right answer has the notes %s", notes)
	}
}

func TestAToweringColumnCostsTheOtherEigenvaluesNothing(t *testing.T) {
	for _, spread := range []float64{2.5e4, 2.5e9, 2.5e15} {
		a := stamped(100, spread)
		want, data := squaredSingularValues(centred(a))[:3], solvetest.Write(t, "a.csv", csvOf(a, "name", "r", "c"))
		for k, way := range append(defaults, "--init random") {
			agents := 2 + 7*(k%2) // with AᵀA, and with too few rows to form it
			result := solvetest.Solve(t, agents, spmd.Converged, "pca --center -r 3 --data", data, way)
			solvetest.Near(t, fmt.Sprint(spread, way, ": the eigenvalues"), result.Summary.Eigenvalues, want, 1e-10)
			solvetest.Notes(t, result, "c7")
			mustNotMentionRounding(t, result)

			// The scores' squares are those eigenvalues only if no trace of the heavy column is left in the
			// light components.
			scores := product(centred(a), result.X)
			for j, value := range want {
				solvetest.Near(t, "the scores' squares", []float64{mat.Dot(scores.ColView(j), scores.ColView(j))},
					[]float64{value}, 1e-8)
			}
		}
	}
}

func TestColumnsOfEveryScaleGiveTheSingularValues(t *testing.T) {
	a := product(dense.NewStream(1, "graded").Gaussian(80, 30), diagonal(floats.LogSpan(make([]float64, 30), 1, 1e14)...))
	for _, way := range defaults {
		result := solvetest.Solve(t, 2, spmd.Converged, "pca -r 18 --data", solvetest.WriteMatrix(t, a), way)
		solvetest.Near(t, way+": the eigenvalues", result.Summary.Eigenvalues, squaredSingularValues(a)[:18], 1e-9)
	}
}

func TestWhatRoundingDrownsIsNotConvergedAndTheColumnIsNamed(t *testing.T) {
	a := stamped(100, 2.5e9)
	line := "pca --center -r 3 --data " + solvetest.Write(t, "a.csv", csvOf(a, "name", "r", "c"))
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Stalled, line, "--algorithm dprgt"), `"c7" is`)

	a.SetCol(8, mat.Col(nil, 7, a)) // AᵀA cannot tell whether these two differ by more than the rest.
	for _, way := range defaults {
		result := solvetest.Solve(t, 2, spmd.Stalled, "pca --center -r 3 --data", solvetest.WriteMatrix(t, a), way)
		solvetest.Notes(t, result, "column 8 is")
	}
}

func TestRowsDrownedByAnOutlierAreNoLowRank(t *testing.T) {
	a := dense.NewStream(1, "outlier").Gaussian(200, 12)
	floats.Scale(1e10, a.RawRowView(150))
	for _, data := range []string{solvetest.WriteMatrix(t, a), writeSparse(t, a)} {
		for _, command := range []string{"pca", "pca --standardize",
			"gevp --metric " + solvetest.WriteMatrix(t, identity(12))} {
			solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Stalled, command, "-r 3 --data", data),
				"heavy rows have drowned")
		}
	}
}

func TestALowRankIsConvergedAndNoted(t *testing.T) {
	values := append([]float64{3, 2, 1}, make([]float64, 17)...)
	a := withSpectrum(300, values)
	a.Apply(func(_, _ int, v float64) float64 { return float64(float32(v)) }, a)
	data, metric := solvetest.WriteMatrix(t, a), solvetest.WriteMatrix(t, identity(20))
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "pca --standardize -r 5 --data", data), "4, 5")
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "gevp -r 2 --data", data, "--metric", metric), "1, 2")
	want := squaredSingularValues(a)[:5]
	for _, way := range defaults {
		for _, command := range []string{"pca", "gevp --largest --metric " + metric} {
			result := solvetest.Solve(t, 2, spmd.Converged, command, "-r 5 --data", data, way)
			if solvetest.Notes(t, result, "0 to within that: 4, 5"); !floats.EqualApprox(result.Summary.Eigenvalues,
				want, 1e-13) {
				t.Errorf("%s %s gives %v", command, way, result.Summary.Eigenvalues)
			}
		}
	}
}

func TestARankThatReachesIntoEmptyColumnsConverges(t *testing.T) {
	for _, d := range []int{9, 10, 30} {
		a, filled := mat.NewDense(12, d, nil), withSpectrum(12, []float64{64, 49, 21, 16, 7, 1.1, 1, 0.3})
		a.Copy(filled)
		smallest := "gevp -r 1 --metric " + solvetest.WriteMatrix(t, identity(d))
		for line, want := range map[string][]float64{"pca -r 9": append(squaredSingularValues(filled), 0), smallest: {0}} {
			for _, way := range defaults {
				result := solvetest.Solve(t, 3, spmd.Converged, line, "--data", solvetest.WriteMatrix(t, a), way)
				solvetest.Notes(t, result, fmt.Sprint("0 to within that: ", len(want)))
				if got := result.Summary.Eigenvalues; !floats.EqualApprox(got, want, 1e-12) {
					t.Errorf("%d columns, %s %s: got %v, want %v", d, line, way, got, want)
				}
			}
		}
	}
}

func TestAHeavyRowFixesOneEndOfAChain(t *testing.T) {
	const d = 21
	want := make([]float64, 2) // of a chain of 20 with a fixed end
	for k := range want {
		want[k] = 2 - 2*math.Cos(float64(2*k+1)*math.Pi/(2*d-1))
	}
	line := "gevp -r 2 --metric " + solvetest.WriteMatrix(t, identity(d))
	for _, end := range []map[int]float64{{0: 1e10}, {d - 1: 1e7}, {0: 1e30}} {
		for _, way := range append(defaults, "--init random") {
			result := solvetest.Solve(t, 3, spmd.Converged, line, "--data", solvetest.WriteMatrix(t, chain(d, end)), way)
			solvetest.Near(t, fmt.Sprint(end, way, ": the eigenvalues"), result.Summary.Eigenvalues, want, 1e-10)
			mustNotMentionRounding(t, result)
		}
	}
	tied := solvetest.WriteMatrix(t, chain(d, map[int]float64{5: 1e10, 12: -1e10}))
	solvetest.Notes(t, solvetest.Solve(t, 3, spmd.Stalled, line, "--data", tied), "heavy rows tie column 13")
}

// metricWith returns a matrix with the given eigenvalues, and the M for which it is (MMᵀ)⁻¹.
func metricWith(values []float64) (b, whitening *mat.Dense) {
	q, reciprocals := manifold.Random(manifold.NewStiefel(len(values), len(values)), 5), slices.Clone(values)
	for k, value := range values {
		reciprocals[k] = 1 / value
	}
	b = product(q, diagonal(values...), q.T())
	dense.Symmetrize(dense.Data(b), len(values))
	return b, product(q, rootOf(reciprocals))
}

// bothEnds runs gevp for the largest and for the smallest of the falling eigenvalues.
func bothEnds(t *testing.T, a, b *mat.Dense, falling []float64,
	check func(end string, got *results.Result, want []float64), flags string,
) {
	line := fmt.Sprint("gevp -r 2 --data ", solvetest.WriteMatrix(t, a), " --metric ", solvetest.WriteMatrix(t, b))
	check("largest", solvetest.Solve(t, 2, spmd.Converged, line, "--largest", flags), falling[:2])
	check("smallest", solvetest.Solve(t, 2, spmd.Converged, line, flags),
		[]float64{falling[len(falling)-1], falling[len(falling)-2]})
}

func TestTheUnitsOfBDoNotMatter(t *testing.T) {
	for _, d := range []int{2, 20} {
		a, units := dense.NewStream(1, "units").Gaussian(50,
			d), diagonal(floats.LogSpan(make([]float64, d), 1e-5, 1e-13*math.Pow(0.1, float64(d-2)))...)
		b, whitening := metricWith(floats.Span(make([]float64, d), 1, 5))
		for _, way := range defaults {
			bothEnds(t, product(a, units), product(units, b, units), squaredSingularValues(product(a, whitening)),
				func(end string, got *results.Result, want []float64) {
					solvetest.Near(t, way+": the "+end, got.Summary.Eigenvalues, want, 1e-10)
					mustNotMentionRounding(t, got)
				}, way)
		}
	}
}

func TestAnIllConditionedBGivesWhatRoundingAllowsAndSaysSo(t *testing.T) {
	a := dense.NewStream(1, "conditioned").Gaussian(50, 20)
	b, whitening := metricWith(floats.LogSpan(make([]float64, 20), 1, 1e-12))
	bothEnds(t, a, b, squaredSingularValues(product(a, whitening)), func(end string, got *results.Result, want []float64) {
		if end == "smallest" {
			solvetest.Near(t, "the smallest", got.Summary.Eigenvalues, want, 1e-9)
			return
		}
		solvetest.Near(t, "the largest", got.Summary.Eigenvalues, want, 1e-4) // B itself is rounded that much.
		solvetest.Notes(t, got, "B is too ill-conditioned")
	}, "")
}

func TestStandardizingChangesNoGeneralizedEigenvalue(t *testing.T) {
	a := product(dense.NewStream(1, "standardized").Gaussian(50, 6), diagonal(1, 20, 3, 0.1, 5, 60))
	b, whitening := metricWith([]float64{1, 2, 3, 4, 5, 6})
	bothEnds(t, a, b, squaredSingularValues(product(centred(a), whitening)),
		func(end string, got *results.Result, want []float64) {
			solvetest.Near(t, "the "+end, got.Summary.Eigenvalues, want, 1e-10)
			solvetest.Near(t, "the scales", got.Scale, slices.Repeat([]float64{1}, 6), 0)
		}, "--standardize")
}
