package apply_test

import (
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/apply"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

const clickers, pages = 240, 60

// clicked returns who clicked what, for training and for a test. Users prefer one of four kinds of page.
func clicked() (train, test *mat.Dense) {
	stream := dense.NewStream(1, "clicks")
	train, test = mat.NewDense(clickers, pages, nil), mat.NewDense(clickers, pages, nil)
	for u := range clickers {
		train.Set(u, u%pages, 1)
		for i := range pages {
			chance := map[bool]float64{true: 0.9, false: 0.1}[u%4 == i%4] / (1 + float64(i)/20)
			if stream.Float64() < chance && i != u%pages {
				[]*mat.Dense{test, train, train, train}[stream.IntN(4)].Set(u, i, 1)
			}
		}
	}
	return train, test
}

// pairs lists the clicks in two fields.
func pairs(m mat.Matrix, prefix string) string {
	text := "user,page\n"
	rows, _ := m.Dims()
	for u := range rows {
		for i := range pages {
			if m.At(u, i) != 0 {
				text += fmt.Sprintf("%s%03d,p%02d\n", prefix, u, i)
			}
		}
	}
	return text
}

// score is the nDCG and the recall of the lists that recommend writes, for the users from first on.
func score(t *testing.T, r apply.Request, test *mat.Dense, first int) (ndcg, recall float64) {
	records, users := output(t, func(w io.Writer) error { return apply.Recommend(w, r, 10) })[1:], 0.0
	for u := first; u < clickers; u++ {
		relevant, gain, ideal := floats.Sum(test.RawRowView(u)), 0.0, 0.0
		for place := 0; place < 10 && relevant > 0; place++ {
			var page int
			_, _ = fmt.Sscanf(records[10*u+place][1], "p%d", &page)
			gain, recall = gain+test.At(u, page)/math.Log2(float64(place+2)), recall+test.At(u, page)/relevant
			if float64(place) < relevant {
				ideal += 1 / math.Log2(float64(place+2))
			}
		}
		if relevant > 0 {
			ndcg, users = ndcg+gain/ideal, users+1
		}
	}
	return ndcg / users, recall / users
}

func TestClicksBeatPopularityAtAnyRank(t *testing.T) {
	train, test := clicked()
	tested := solvetest.Write(t, "test", pairs(test, "u"))
	for _, flags := range []string{"--transpose -r 4", "--transpose -r 30", "-r auto", "-r 4 --algorithm dprgt-acc"} {
		r := fit(t, pairs(train, "u"), "lrmc --implicit --test", tested, flags)
		s, _ := results.ReadSummary(r.Model)
		ndcg, recall := score(t, r, test, 0)
		solvetest.Near(t, "the summary's scores", []float64{s.TestNDCG, s.TestRecall}, []float64{ndcg, recall}, 1e-9)
		if ndcg < 1.5*s.PopularNDCG || s.Format != results.Format2 {
			t.Errorf("%s: format %d, %+v", flags, s.Format, s.Ranking)
		}
	}
}

func TestNewUsersOfClicksAreFoldedIn(t *testing.T) {
	const old = 160
	train, test := clicked()
	for _, flags := range []string{"--transpose", ""} {
		all := fit(t, pairs(train, "u"), "lrmc --implicit -r 8", flags)
		some := fit(t, pairs(train.Slice(0, old, 0, pages), "u"), "lrmc --implicit -r 8", flags)
		want, _ := score(t, all, test, old)
		if got, _ := score(t, on(t, some, pairs(train, "u")), test, old); got < 0.9*want {
			t.Errorf("%q: new users score %v, and would score %v had they been trained on", flags, got, want)
		}
	}
}

// The model is computed here from its definition, with dense matrices.
func TestTheScoresOfClicksAreThoseOfTheFormulas(t *testing.T) {
	const rank = 6
	train, _ := clicked()
	root := func(line mat.Vector) float64 { return math.Pow(mat.Sum(line), 0.25) }
	var b, squares, gram, variance, vectors mat.Dense
	b.Apply(func(u, i int, v float64) float64 { return v / root(train.RowView(u)) / root(train.ColView(i)) }, train)
	squares.MulElem(&b, &b)
	gram.Mul(b.T(), &b)
	variance.Mul(squares.T(), &squares)
	own, chance := mat.NewDiagDense(pages, nil), mat.NewDiagDense(pages, nil)
	for i := range pages {
		own.SetDiag(i, gram.At(i, i))
		chance.SetDiag(i, mat.Sum(variance.RowView(i))-variance.At(i, i))
		gram.Set(i, i, 0)
	}
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(pages, dense.Data(&gram)), true)
	eigen.VectorsTo(&vectors)
	filter := mat.NewDense(pages, pages, nil)
	for k := pages - rank; k < pages; k++ {
		q, value := vectors.ColView(k), eigen.Values(nil)[k]
		filter.RankOne(filter, math.Sqrt(max(value*value-4*mat.Inner(q, chance, q), 0))/(value+mat.Inner(q, own, q)), q, q)
	}
	var want mat.Dense
	want.Mul(&b, filter)
	want.Apply(func(u, i int, v float64) float64 { return v * root(train.RowView(u)) * root(train.ColView(i)) }, &want)

	every := mat.NewDense(clickers, pages, slices.Repeat([]float64{1}, clickers*pages))
	r := on(t, fit(t, pairs(train, "u"), "lrmc --implicit --transpose -r", rank), pairs(every, "u")+"stranger,p07\n")
	got := field(t, output(t, func(w io.Writer) error { return apply.Predict(w, r) }), 2)
	if !floats.EqualApprox(got, append(dense.Data(&want), mat.Sum(train.ColView(7))/clickers), 1e-6) {
		t.Errorf("the scores begin %v, want %v", got[:5], dense.Data(&want)[:5])
	}
	datatest.Refused(t, apply.Impute(io.Discard, r), "use recommend")
}

func TestClicksAreToldToUseImplicit(t *testing.T) {
	train, _ := clicked()
	two := pairs(train, "u")
	solvetest.Refuse(t, 2, "--implicit", "lrmc --data", solvetest.Write(t, "two", two))
	ones := solvetest.Write(t, "ones", strings.Replace(strings.ReplaceAll(two, "\n", ",1\n"), "page,1", "page,n", 1))
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "lrmc -r 1 --data", ones), "add --implicit")
}

func TestAZeroIsNoClickAndChanceIsNoPattern(t *testing.T) {
	const data = "user,page,n\na,x,0\na,y,3\nb,z,1\nc,z,1\nd,x,1\ne,w,0\n"
	r := fit(t, data, "lrmc --implicit --transpose -r 2")
	var got []string
	for _, record := range output(t, func(w io.Writer) error { return apply.Recommend(w, r, 9) })[1:] {
		got = append(got, record[0]+record[1])
	}
	if want := "az ax bx by cx cy dz dy ez ex ey"; strings.Join(got, " ") != want {
		t.Errorf("got %v, want %s", got, want)
	}
	solvetest.Refuse(t, 2, "has no click", "lrmc --implicit -r 1 --data", solvetest.Write(t, "none", "u,p,n\na,x,0\nb,y,0\n"))
}

// The fixtures are what format 2 stored. Never write them again: a new format gets new ones beside them.
func TestFormat2ModelsPredictAsTheyDid(t *testing.T) {
	for name, c := range map[string]struct {
		pairs string
		want  []float64
	}{
		// Users 1 to 4 clicked all of the pages a to d, and users 5 to 8 all of e to h.
		// Then θ = 3, ν = 3/4 and the diagonal is 1, so the gain is √6/4.
		"clicks": {"1,a\n1,e\nnew,a\n", []float64{math.Sqrt(6) / 4, 0, 0.5}},
		// The logarithms are 1 and 2 at (a, x) and (a, y), 2 at (b, x), and 3 at (c, z), so their mean is 2.
		"log1p-groups": {"a,x\na,z\n", []float64{math.Expm1(1), math.Expm1(2)}},
	} {
		r := on(t, apply.Request{Model: filepath.Join("testdata/format2", name), Out: "out.csv"}, "row,column\n"+c.pairs)
		got := field(t, output(t, func(w io.Writer) error { return apply.Predict(w, r) }), 2)
		if !floats.EqualApprox(got, c.want, 1e-5) {
			t.Errorf("%s predicts %v, want %v", name, got, c.want)
		}
		damaged := t.TempDir()
		if err := os.CopyFS(damaged, os.DirFS(r.Model)); err != nil || os.Remove(filepath.Join(damaged, "model.json")) != nil {
			t.Fatal(err)
		}
		r.Model = damaged
		datatest.Refused(t, apply.Predict(io.Discard, r), "model.json")
	}
}

func TestALog1pModelImputesInTheFilesUnits(t *testing.T) {
	full, gappy := exact()
	for _, m := range []*mat.Dense{full, gappy} {
		m.Apply(func(_, _ int, v float64) float64 { return math.Expm1(2 + v/4) }, m)
	}
	given := labelled(gappy, "r", "c")
	model := fit(t, labelled(gappy.Slice(0, 40, 0, items), "r", "c"), "lrmc -r 3 --log1p --tol 1e-10")
	mustImpute(t, on(t, model, given), given, labelled(full, "r", "c"))
	datatest.Refused(t, apply.Impute(io.Discard, on(t, model, given+"new"+strings.Repeat(",-5", items)+"\n")), "above -1")
}
