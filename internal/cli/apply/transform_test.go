package apply_test

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"dprg-mpi/internal/cli/apply"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

// fit solves, and returns a request for the model and a file.
func fit(t *testing.T, data string, line ...any) apply.Request {
	t.Helper()
	r := apply.Request{Model: t.TempDir(), Out: "out.csv"}
	r.Source.Path = solvetest.Write(t, "train", data)
	solvetest.Solve(t, 2, spmd.Converged, append(line, "--out", r.Model, "--data", r.Source.Path)...)
	return r
}

func on(t *testing.T, r apply.Request, data string) apply.Request {
	r.Source.Path = solvetest.Write(t, "new", data)
	return r
}

// output returns the records that a command writes.
func output(t *testing.T, write func(io.Writer) error) [][]string {
	t.Helper()
	var text bytes.Buffer
	if err := write(&text); err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(&text).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return records
}

// field returns one field of every record but the header, as numbers.
func field(t *testing.T, records [][]string, k int) (values []float64) {
	t.Helper()
	for _, record := range records[1:] {
		value, err := strconv.ParseFloat(record[k], 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, value)
	}
	return values
}

// labelled is a matrix as CSV, with the names ROW0, ROW1, ... and COLUMN0, ... NaN is a gap.
func labelled(m mat.Matrix, row, column string) string {
	text := "name"
	rows, cols := m.Dims()
	for j := range cols {
		text += fmt.Sprint(",", column, j)
	}
	for i := range rows {
		text += fmt.Sprint("\n", row, i)
		for j := range cols {
			text += strings.TrimSuffix(fmt.Sprint(",", m.At(i, j)), "NaN")
		}
	}
	return text + "\n"
}

func TestScoresAreTheSVDsWhicheverWayRoundTheFileIs(t *testing.T) {
	a := dense.NewStream(1, "scores").Gaussian(30, 4)
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(a, mat.SVDThin)
	svd.UTo(&u)
	byRows, byColumns := labelled(a, "cell", "gene"), labelled(a.T(), "gene", "cell")
	for _, model := range []apply.Request{fit(t, byRows, "pca -r 2"), fit(t, byColumns, "pca -r 2 --transpose")} {
		for data, transpose := range map[string]bool{byRows: false, byColumns: true} {
			r := on(t, model, data)
			r.Source.Transpose, r.Source.Label = transpose, true
			records := output(t, func(w io.Writer) error { return apply.Transform(w, r, false) })
			want, got := mat.NewVecDense(30, nil), field(t, records, 2)
			want.ScaleVec(math.Copysign(svd.Values(nil)[1], got[0]*u.At(0, 1)), u.ColView(1))
			solvetest.Near(t, "the second scores", got, want.RawVector().Data, 1e-6)
			if records[0][1] != "pc1" || records[8][0] != "cell7" {
				t.Errorf("the header is %v, and line 8 is %v", records[0], records[8])
			}
		}
	}
}

func TestWhitenedScoresHaveUnitVariance(t *testing.T) {
	data := labelled(dense.NewStream(1, "whiten").Gaussian(30, 3), "r", "c")
	for _, line := range []string{"pca --standardize",
		"gevp --center --metric " + solvetest.Write(t, "b", "2,1,0\n1,2,0\n0,0,5\n")} {
		r := fit(t, data, line, "-r 2")
		records := output(t, func(w io.Writer) error { return apply.Transform(w, r, true) })
		got := []float64{stat.Variance(field(t, records, 0), nil), stat.Variance(field(t, records, 1), nil)}
		solvetest.Near(t, "the variances", got, []float64{1, 1}, 1e-9)
	}
}

func TestTransformRefusesWhatItCannotAnswer(t *testing.T) {
	flat := fit(t, "1.5,3\n2.5,5\n4.5,9\n", "pca -r 2 --center")
	datatest.Refused(t, apply.Transform(io.Discard, flat, true), "component 2", "lower --rank")
	datatest.Refused(t, apply.Transform(io.Discard, on(t, flat, "1.5,2,3\n4,5.5,6\n"), false), "add --transpose")
	datatest.Refused(t, apply.Recommend(io.Discard, flat, 1), "recommend needs lrmc")
	flat.Source.Label = true
	datatest.Refused(t, apply.Transform(io.Discard, flat, false), "no row labels")
}

// The fixture is what format 2 stored for --normalize 10 --log1p --weights (4, 1, 1) --fill mean --center -r 1.
// Never write it again: a new format gets a new one beside it.
func TestAFormat2ModelRepeatsItsSteps(t *testing.T) {
	trained := mat.NewDense(4, 3, []float64{5, 3, 2, 1, 0, 4, 8, 8, 4, 0, 1, 1})
	fresh := mat.NewDense(2, 3, []float64{2, 2, 1, 0, 30, 10})
	steps := func(m *mat.Dense) *mat.Dense {
		var out mat.Dense
		out.Apply(func(i, j int, v float64) float64 {
			return math.Log1p(10*v/mat.Sum(m.RowView(i))) * []float64{4, 1, 1}[j]
		}, m)
		return &out
	}
	var pc stat.PC
	var x mat.Dense
	pc.PrincipalComponents(steps(trained), nil)
	pc.VectorsTo(&x)
	want := make([]float64, 2)
	for i := range want {
		for j := range 3 {
			want[i] += (steps(fresh).At(i, j) - mat.Sum(steps(trained).ColView(j))/4) * x.At(j, 0)
		}
	}
	r := on(t, apply.Request{Model: "testdata/format2/steps", Out: "out.csv"}, labelled(fresh, "r", "c"))
	got := field(t, output(t, func(w io.Writer) error { return apply.Transform(w, r, false) }), 0)
	floats.Scale(math.Copysign(1, got[0]*want[0]), want)
	solvetest.Near(t, "the scores", got, want, 1e-7)
}
