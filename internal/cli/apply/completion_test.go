package apply_test

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/apply"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/numeric/dense"
)

const users, items = 50, 20

// exact returns a matrix of rank 2, and a copy with a quarter of it hidden. Training sees the first 40 rows.
func exact() (full, gappy *mat.Dense) {
	stream, full, gappy := dense.NewStream(1, "ratings"), new(mat.Dense), new(mat.Dense)
	full.Mul(stream.Gaussian(users, 2), stream.Gaussian(2, items))
	gappy.Apply(func(_, _ int, v float64) float64 {
		if stream.IntN(4) == 0 {
			return math.NaN()
		}
		return v
	}, full)
	return full, gappy
}

func triplets(m mat.Matrix) string {
	text := "user,item,rating\n"
	rows, cols := m.Dims()
	for i := range rows {
		for j := range cols {
			if !math.IsNaN(m.At(i, j)) {
				text += fmt.Sprintf("u%02d,i%d,%v\n", i, j, m.At(i, j))
			}
		}
	}
	return text
}

func TestOldAndNewUsersGetTheirBestUnratedItems(t *testing.T) {
	full, gappy := exact()
	for _, flags := range []string{"", "--transpose"} {
		r := on(t, fit(t, triplets(gappy.Slice(0, 40, 0, items)), "lrmc -r 2", flags), triplets(gappy))
		for _, top := range []int{1, 3, 1000} {
			var pairs []string
			var values []float64
			for i := range users {
				var unrated []int
				for j := range items {
					if math.IsNaN(gappy.At(i, j)) {
						unrated = append(unrated, j)
					}
				}
				slices.SortFunc(unrated, func(a, b int) int { return cmp.Compare(full.At(i, b), full.At(i, a)) })
				for _, j := range unrated[:min(top, len(unrated))] {
					pairs, values = append(pairs, fmt.Sprintf("u%02d,i%d", i, j)), append(values, full.At(i, j))
				}
			}
			records := output(t, func(w io.Writer) error { return apply.Recommend(w, r, top) })
			if !slices.EqualFunc(records[1:], pairs,
				func(record []string, pair string) bool { return record[0]+","+record[1] == pair }) {
				t.Fatalf("top %d %s: got %v, want %v", top, flags, records, pairs)
			}
			solvetest.Near(t, "the predictions", field(t, records, 2), values, 1e-4)
		}
	}
}

func TestRecommendRefusesAFileWithoutAKnownItem(t *testing.T) {
	_, gappy := exact()
	r := on(t, fit(t, triplets(gappy), "lrmc -r 2"), "user,item,rating\ni1,u01,0.5\n")
	datatest.Refused(t, apply.Recommend(io.Discard, r, 3), "none of the ids in the second field")
}

func TestPredictGoesByTheTrainingFilesNames(t *testing.T) {
	full, gappy := exact()
	r := on(t, fit(t, triplets(gappy), "lrmc -r 2 --transpose"), "id,item,user\n1,i3,u07\n2,i0,u11\n")
	records := output(t, func(w io.Writer) error { return apply.Predict(w, r) })
	solvetest.Near(t, "the predictions", field(t, records, 2), []float64{full.At(7, 3), full.At(11, 0)}, 1e-5)
}

// mustImpute checks that the gaps of a table get the true values, and that all else stays as it was written.
func mustImpute(t *testing.T, r apply.Request, given, truth string) {
	t.Helper()
	var filled strings.Builder
	if err := apply.Impute(&filled, r); err != nil {
		t.Fatal(err)
	}
	cells := regexp.MustCompile("[,\n]")
	got, was, want := cells.Split(filled.String(), -1), cells.Split(given, -1), cells.Split(truth, -1)
	if len(got) != len(want) {
		t.Fatalf("got\n%s", &filled)
	}
	for k := range got {
		var value, wanted float64
		if was[k] == want[k] && got[k] == want[k] {
			continue
		}
		if _, err := fmt.Sscan(got[k]+" "+want[k], &value, &wanted); err != nil || was[k] == want[k] ||
			math.Abs(value-wanted) > 1e-5 {
			t.Fatalf("cell %d was %q and is %q, want %q", k, was[k], got[k], want[k])
		}
	}
}

func TestImputeFillsOldAndNewRowsAndColumns(t *testing.T) {
	full, gappy := exact()
	for _, flags := range []string{"", "--transpose"} {
		model := fit(t, labelled(gappy.Slice(0, 40, 0, items-1), "r", "c"), "lrmc -r 2", flags)
		given := labelled(gappy, "r", "c")
		mustImpute(t, on(t, model, given), given, labelled(full, "r", "c"))
	}
}

func TestAStandardizedModelAnswersInTheFilesUnits(t *testing.T) {
	full, gappy := exact()
	for _, m := range []*mat.Dense{full, gappy} {
		m.Apply(func(_, j int, v float64) float64 { return (v + 5) * math.Pow(10, float64(-j%4)) }, m)
	}
	for _, flags := range []string{"", "--transpose"} {
		given := labelled(gappy, "r", "c")
		model := fit(t, labelled(gappy.Slice(0, 40, 0, items), "r", "c"), "lrmc -r 2 --standardize", flags)
		mustImpute(t, on(t, model, given), given, labelled(full, "r", "c"))
	}
}

func TestImputeDoesNotMistakeRowNumbersForIds(t *testing.T) {
	full, gappy := exact()
	bare := func(m mat.Matrix) string {
		return regexp.MustCompile(`(?m)^name.*\n|^r\d+,`).ReplaceAllString(labelled(m, "r", "c"), "")
	}
	model := fit(t, bare(gappy.Slice(0, 40, 0, items)), "lrmc -r 2")
	given := bare(gappy.Slice(40, users, 0, items))
	mustImpute(t, on(t, model, given), given, bare(full.Slice(40, users, 0, items)))
}

func TestImputeReadsTheTrainingFileAsTrainingDid(t *testing.T) {
	full, gappy := exact()
	gappy.Apply(func(_, _ int, v float64) float64 {
		if math.IsNaN(v) {
			return 99
		}
		return v
	}, gappy)
	given := labelled(gappy, "r", "c")
	mustImpute(t, fit(t, given, "lrmc -r 2 --missing 99 --layout matrix"), given, labelled(full, "r", "c"))
}
