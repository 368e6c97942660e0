package eigen_test

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"dprg-mpi/internal/cli/apply"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// counts returns a table of three kinds of row, with many zeros.
func counts(n, d int) *mat.Dense {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(d)))
	profiles, a := dense.NewStream(1, "kinds").Gaussian(3, d), mat.NewDense(n, d, nil)
	a.Apply(func(i, j int, _ float64) float64 {
		return math.Floor(math.Exp(1.5*profiles.At(i%3, j)) * rng.ExpFloat64() * float64(1+i%2))
	}, a)
	for i := range n {
		a.Set(i, 0, float64(1+i%5))
	}
	return a
}

// withGaps leaves column 2 no value, column 3 one value, column 4 none in its first half, and any other a few gaps.
func withGaps(a *mat.Dense) *mat.Dense {
	rng, b := rand.New(rand.NewPCG(3, 4)), mat.DenseCopyOf(a)
	n, _ := a.Dims()
	b.Apply(func(i, j int, value float64) float64 {
		if j == 2 || j == 3 && i != n-2 || j == 4 && i < n/2 || j > 4 && rng.IntN(12) == 0 {
			return math.NaN()
		}
		return value
	}, b)
	return b
}

func observed(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// prepare does what the flags say in the plainest way. The last column counts in a row's sum, and is then dropped.
func prepare(raw *mat.Dense, flags string, weights []float64) *mat.Dense {
	has := func(flag string) bool { return strings.Contains(flags, flag) }
	n, d := raw.Dims()
	a := mat.NewDense(n, d-1, nil)
	a.Apply(func(i, j int, _ float64) float64 { return raw.At(i, j) }, a)
	for i := 0; i < n && has("--normalize"); i++ {
		floats.Scale(100/floats.Sum(observed(raw.RawRowView(i))), a.RawRowView(i))
	}
	for j := range d - 1 {
		column, mean := mat.Col(nil, j, a), 0.0
		for i := 0; i < n && has("--log1p"); i++ {
			column[i] = math.Log1p(column[i])
		}
		if seen := observed(column); len(seen) > 0 {
			mean = stat.Mean(seen, nil)
		}
		for i, value := range column {
			if math.IsNaN(value) {
				column[i] = mean
			}
		}
		if has("--center") || has("--standardize") {
			floats.AddConst(-mean, column)
		}
		if size := floats.Norm(column, 2); has("--standardize") && size > 1e-9 {
			floats.Scale(math.Sqrt(float64(n))/size, column)
		}
		if has("--weights") {
			floats.Scale(weights[j], column)
		}
		a.SetCol(j, column)
	}
	return a
}

func readNPY(t *testing.T, path ...string) *mat.Dense {
	t.Helper()
	rows, cols, data, err := npy.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return mat.NewDense(rows, cols, data)
}

// mustBeTheSVD holds a result folder to LAPACK's decomposition of a, and returns the right scores.
func mustBeTheSVD(t *testing.T, what, out string, a *mat.Dense) *mat.Dense {
	t.Helper()
	model, err := results.ReadModel(out)
	if err != nil {
		t.Fatal(err)
	}
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(a, mat.SVDThinV)
	svd.VTo(&v)
	d, r := model.X.Dims()
	solvetest.Near(t, what+": the singular values", model.Summary.SingularValues, svd.Values(nil)[:r], 1e-9)
	solvetest.Near(t, what+": the share", model.Summary.ExplainedVarianceRatio[:1],
		[]float64{math.Pow(svd.Values(nil)[0]/mat.Norm(a, 2), 2)}, 1e-9)
	x := mat.NewDense(d, r, nil)
	for j := range r {
		column := mat.Col(nil, j, &v)
		floats.Scale(math.Copysign(1, floats.Max(column)+floats.Min(column)), column)
		x.SetCol(j, column)
	}
	if !mat.EqualApprox(model.X, x, 1e-6) {
		t.Errorf("%s: x is not LAPACK's", what)
	}
	return product(a, x)
}

func mustBeNear(t *testing.T, what string, got, want mat.Matrix) {
	t.Helper()
	if !mat.EqualApprox(got, want, 1e-6*mat.Norm(want, 2)) {
		t.Errorf("%s are wrong", what)
	}
}

func transformed(t *testing.T, model, data string) *mat.Dense {
	t.Helper()
	r, file := apply.Request{Model: model, Out: "scores.npy"}, new(bytes.Buffer)
	r.Source.Path = data
	if err := apply.Transform(file, r, false); err != nil {
		t.Fatal(err)
	}
	return readNPY(t, solvetest.Write(t, "scores.npy", file.String()))
}

func TestStepsGiveTheSVDOfThePreparedTableInEveryLayout(t *testing.T) {
	// The agents keep AᵀA of the first shape, the rows of the second, and the columns of the third.
	for _, shape := range [][2]int{{120, 70}, {12, 70}, {12, 1010}} {
		n, d := shape[0], shape[1]
		weights := floats.Span(make([]float64, d-1), 0.5, 2)
		weighted := " --weights " + solvetest.WriteMatrix(t, mat.NewDense(d-1, 1, weights))
		for _, flags := range []string{
			"--normalize 100 --log1p --center", "--log1p" + weighted, "--fill mean", "--fill mean --standardize",
			"--fill mean --center" + weighted, "--normalize 100 --log1p --fill mean --standardize" + weighted,
		} {
			raw := counts(n, d)
			if strings.Contains(flags, "--fill") {
				raw = withGaps(raw)
			}
			var parts []string
			for part := range slices.Chunk(dense.Data(raw), n/3*d) {
				parts = append(parts, datatest.NPY("<f8", fmt.Sprint(n/3, ", ", d), false, part))
			}
			a, whole, drop := prepare(raw, flags, weights), solvetest.WriteMatrix(t, raw), fmt.Sprint(" --drop-columns ", d)
			for layout, data := range map[string]string{
				"dense": whole + drop, "sparse": writeSparse(t, raw) + drop, "own files": datatest.Files(t, parts...) + drop,
			} {
				what, out := fmt.Sprint(shape, layout, flags), t.TempDir()
				s := solvetest.Solve(t, 3, spmd.Converged, "pca -r 2 --scores --out", out, flags, "--data", data).Summary
				if s.ShortSide != (d > 1000 && layout != "own files") {
					t.Errorf("%s: short_side is %v", what, s.ShortSide)
				}
				want := mustBeTheSVD(t, what, out, a)
				if layout == "own files" {
					mustBeNear(t, what+": the scores", readNPY(t, out, "scores-1.npy"), want.Slice(n/3, 2*n/3, 0, 2))
					continue
				}
				mustBeNear(t, what+": the scores", readNPY(t, out, "scores.npy"), want)
				mustBeNear(t, what+": the new scores", transformed(t, out, strings.Fields(data)[0]), want)
				if x := readNPY(t, out, "x.npy"); raw.At(0, 2) != raw.At(0, 2) && floats.Norm(x.RawRowView(2), 1) != 0 {
					t.Errorf("%s: the column with no value has the row %v", what, x.RawRowView(2))
				}
			}

			for i := range n {
				raw.Set(i, d-1, 0)
			}
			a, out := prepare(raw, flags, weights), t.TempDir()
			genes := mat.DenseCopyOf(raw.Slice(0, n, 0, d-1).T())
			for _, data := range []string{solvetest.WriteMatrix(t, genes), writeSparse(t, genes)} {
				solvetest.Solve(t, 2, spmd.Converged, "pca -r 2 --transpose --overwrite --out", out, flags, "--data", data)
				mustBeTheSVD(t, fmt.Sprint(shape, "transposed", flags), out, a)
			}
		}
	}
}

func TestGapsCostAHugeMeanNoAccuracy(t *testing.T) {
	for _, shape := range [][2]int{{90, 8}, {12, 40}, {12, 1010}} {
		raw := withGaps(counts(shape[0], shape[1]))
		a, out := prepare(raw, "--standardize", nil), t.TempDir()
		floats.AddConst(1e6, dense.Data(raw))
		for _, data := range []string{solvetest.WriteMatrix(t, raw), writeSparse(t, raw)} {
			solvetest.Solve(t, 3, spmd.Converged, "pca -r 2 --fill mean --standardize --overwrite --out", out,
				"--drop-columns", shape[1], "--data", data)
			mustBeTheSVD(t, fmt.Sprint(shape, data), out, a)
		}
	}
}

func TestWeightsAreMatchedByName(t *testing.T) {
	data := solvetest.Write(t, "a.csv", "a,b,c\n1.5,0,0\n0,1.5,0\n0,0,1.5\n0,0,0\n")
	for _, weights := range []string{"gene,weight\nc,6\nz,9\na,2\nb,4\n", "c,a,b\n6,2,4\n", "2\n4\n6\n"} {
		result := solvetest.Solve(t, 2, spmd.Converged, "pca -r 1 --data", data, "--weights", solvetest.Write(t, "w", weights))
		solvetest.Near(t, "the weights", result.Weights, []float64{2, 4, 6}, 0)
		solvetest.Near(t, "the eigenvalues", result.Summary.Eigenvalues, []float64{81}, 1e-12)
	}
}

func TestStepsThatCannotBeTakenAreRefused(t *testing.T) {
	data := solvetest.Write(t, "a.csv", "a,b,c\n1.5,2,3\n4,5.5,-1\n2,2,2.5\n7,1,1\n")
	gap, weights := " --data "+solvetest.Write(t, "a.csv", "1.5,,\n2,,\n"), func(text string) string {
		return "--weights " + solvetest.Write(t, "w", text)
	}
	for want, flags := range map[string]string{
		`sample 2, column "c" has the value -1`: "--log1p",
		"--fill mean":                           " --data " + solvetest.Write(t, "a.csv", "1.5,2\n2,\n3,1\n"),
		"use lrmc":                              " --data " + solvetest.WriteMatrix(t, withGaps(counts(6, 1010))),
		"values in only 1 column":               "--fill mean --columns 1-3 -r 2" + gap,
		"a sum above 0":                         "--normalize 0",
		"--gram takes the matrix as it is":      "--gram --log1p",
		"no grid with a latitude":               "--weights latitude",
		"has 2 weights, but":                    weights("1.5\n2\n"),
		`gives column "b" the weight -2`:        weights("1.5\n-2\n1\n"),
		"every column the weight 0":             weights("0\n0\n0\n"),
		`no column named "c"`:                   weights("a,b,d\n1.5,2,3\n"),
	} {
		solvetest.Refuse(t, 2, want, "pca -r 1 --data", data, flags)
	}

	r := apply.Request{Model: t.TempDir(), Out: "scores.csv"}
	solvetest.Solve(t, 2, spmd.Converged, "pca -r 1 --log1p --columns a,b --out", r.Model, "--data", data)
	for want, rows := range map[string]string{"solve again with --fill mean": "1.5,\n2,3\n", "above -1": "1.5,-3\n"} {
		r.Source.Path = solvetest.Write(t, "new.csv", "a,b\n"+rows)
		datatest.Refused(t, apply.Transform(io.Discard, r, false), want)
	}
}

func TestOnlyRawCountsGetTheAdviceOfLog1p(t *testing.T) {
	raw := counts(60, 200)
	pixels, real := dense.Like(raw), dense.Like(raw)
	pixels.Apply(func(_, _ int, v float64) float64 { return min(60*v, 255) }, raw)
	real.Scale(0.37, raw)
	for _, c := range []struct {
		a      *mat.Dense
		flags  string
		advice bool
	}{
		{raw, "", true}, {raw, "--normalize 1e4", true}, {raw, "--normalize 1e4 --log1p", false},
		{raw, "--standardize", false}, {raw, "--columns 1-19", false}, {pixels, "", false}, {real, "", false},
	} {
		notes := solvetest.Solve(t, 2, spmd.Converged, "pca -r 2 --center --data", writeSparse(t, c.a), c.flags).Summary.Notes
		if strings.Contains(fmt.Sprint(notes), "add --log1p") != c.advice {
			t.Errorf("%q: the notes are %q", c.flags, notes)
		}
	}
}

func TestAModelHasFormat2OnlyIfOlderReleasesWouldMisapplyIt(t *testing.T) {
	data := solvetest.WriteMatrix(t, counts(9, 3))
	for flags, want := range map[string]int{
		"--fill mean --standardize": 1, "--log1p": 2, "--normalize 1": 2, "--weights " + solvetest.Write(t, "w", "3\n1\n2\n"): 2,
	} {
		if got := solvetest.Solve(t, 1, spmd.Converged, "pca -r 1 --data", data, flags).Summary.Format; got != want {
			t.Errorf("%s: format %d, want %d", flags, got, want)
		}
	}
}

func TestVarianceOfAnIndefiniteMatrixIsThatOfItsPositiveEigenvalues(t *testing.T) {
	q := withSpectrum(60, slices.Repeat([]float64{1}, 60))
	for _, least := range []float64{-0.5, -10, -40} { // The trace is positive, 0 and negative.
		values := slices.Concat(floats.Span(make([]float64, 20), 20, 1), slices.Repeat([]float64{least}, 21), make([]float64, 19))
		data := solvetest.WriteMatrix(t, product(q, diagonal(values...), q.T()))
		result := solvetest.Solve(t, 2, spmd.Converged, "pca --gram --variance 0.92 --data", data)
		solvetest.Near(t, "the shares", result.Summary.ExplainedVarianceRatio,
			floats.Span(make([]float64, 15), 20.0/210, 6.0/210), 1e-8)
		solvetest.Notes(t, result, "the sum of the positive ones")
	}
	negative := solvetest.WriteMatrix(t, diagonal(-1, -2, 0))
	solvetest.Refuse(t, 2, "no positive eigenvalue", "pca --gram --variance 0.9 --data", negative)
}

func TestGEVPSendsALargeSparseMatrixToSLEPc(t *testing.T) {
	data := solvetest.Write(t, "k.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2000000 2000000 1\n1 1 2.5\n")
	solvetest.Refuse(t, 2, "use SLEPc", "gevp --gram --data", data, "--metric", data)
}
