package eigen_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

// sparseCounts returns small counts, mostly zero, and the Matrix Market file of them.
func sparseCounts(t *testing.T, n, d int) (*mat.Dense, string) {
	t.Helper()
	a, stream, entries := mat.NewDense(n, d, nil), dense.NewStream(1, "counts"), []string{}
	for i := range n {
		for j := range d {
			if stream.IntN(5+j/8) == 0 {
				a.Set(i, j, float64(1+stream.IntN(9)))
				entries = append(entries, fmt.Sprintln(i+1, j+1, a.At(i, j)))
			}
		}
	}
	head := fmt.Sprintln("%%MatrixMarket matrix coordinate integer general") + fmt.Sprintln(n, d, len(entries))
	return a, solvetest.Write(t, "a.mtx", head+strings.Join(entries, ""))
}

func TestLanczosAgreesWithTheSVD(t *testing.T) {
	const r = 11
	counts, market := sparseCounts(t, 150, 260)
	wide := dense.NewStream(1, "wide").Gaussian(25, 1001)
	wide.Apply(func(_, _ int, v float64) float64 { return float64(float32(1e4 + v)) }, wide)
	for path, a := range map[string]*mat.Dense{market: counts, solvetest.WriteMatrix(t, wide): wide} {
		n, d := a.Dims()
		for j := range d {
			column := mat.Col(nil, j, a)
			floats.AddConst(-floats.Sum(column)/float64(n), column)
			a.SetCol(j, column)
		}
		var svd mat.SVD
		var v mat.Dense
		svd.Factorize(a, mat.SVDThinV)
		svd.VTo(&v)
		want := floats.MulTo(make([]float64, r), svd.Values(nil)[:r], svd.Values(nil)[:r])
		for agents, graph := range map[int]string{1: "ring", 3: "star", 4: "exponential", 5: "ring"} {
			out := t.TempDir()
			result := solvetest.Solve(t, agents, spmd.Converged, "pca --center -r", r, "--data", path, "--graph", graph,
				"--out", out)
			s, x := result.Summary, readNPY(t, out, "x.npy")
			solvetest.Near(t, "the eigenvalues", s.Eigenvalues, want, 1e-11)
			solvetest.Near(t, "the objective",
				[]float64{s.Objective}, []float64{-floats.Sum(want) / float64(2*agents)}, 1e-11)
			for j := range r {
				if cosine := mat.Dot(x.ColView(j), v.ColView(j)); math.Abs(cosine) < 1-1e-11 {
					t.Errorf("component %d has the cosine %v", j, cosine)
				}
			}
			if s.Algorithm != "lanczos" || s.SearchPasses != 0 || len(result.Trace) != s.Iterations+1 {
				t.Errorf("%s made %d iterations, %d rows of trace and %d passes more",
					s.Algorithm, s.Iterations, len(result.Trace), s.SearchPasses)
			}
		}
	}
}

func TestWhatAutoTakes(t *testing.T) {
	_, market := sparseCounts(t, 30, 20)
	for flags, want := range map[string]string{
		"--data " + market: "lanczos",
		"--data " + market + " --init random --tol 1e-6":                               "lanczos",
		"--data " + market + " --init spectral":                                        "dprgt-acc",
		"--data " + market + " --step 1":                                               "dprgt-acc",
		"--data " + market + " --step-schedule constant":                               "dprgt-acc",
		"--data " + market + " --consensus-steps 9":                                    "dprgt-acc",
		"--data " + market + " --mixing exact":                                         "dprgt-acc",
		"--data " + solvetest.WriteMatrix(t, dense.NewStream(1, "a").Gaussian(9, 784)): "dprgt-acc",
		"--dim 1100 --samples 4":                                                       "dprgt-acc",
	} {
		if got := solvetest.Solve(t, 2, spmd.Converged, "pca -r 2", flags).Summary.Algorithm; got != want {
			t.Errorf("%s ran %s, want %s", flags, got, want)
		}
	}
	for _, first := range []string{"dprgt-acc", "lanczos"} {
		line := fmt.Sprint("pca -r 2 --resume --data ", market, " --out ", t.TempDir())
		solvetest.Solve(t, 2, spmd.IterationLimit, line, "--tol 1e-13 --max-iter 1 --algorithm", first)
		if got := solvetest.Solve(t, 2, spmd.Converged, line, "--tol 1e-13").Summary.Algorithm; got != first {
			t.Errorf("%s resumed the checkpoint of %s", got, first)
		}
	}
	solvetest.Refuse(t, 2, "--step means nothing", "pca --algorithm lanczos --step 0.1")
	solvetest.Refuse(t, 2, "for pca and gevp", "lrmc --rows 20 --cols 50 -r 1 --algorithm lanczos")
}

func TestLanczosLeavesAStartThatIsASaddle(t *testing.T) {
	line := fmt.Sprint("pca -r 1 --algorithm lanczos --data ", solvetest.Write(t, "a.csv", "3,0,0\n0,1,0\n0,0,10\n"))
	s := solvetest.Solve(t, 2, spmd.Converged, line, "--init",
		solvetest.WriteMatrix(t, mat.NewDense(3, 1, []float64{1, 0, 0}))).Summary
	solvetest.Near(t, "the eigenvalues", s.Eigenvalues, []float64{100}, 1e-12)
}

func TestLanczosOnAChainWithAPinnedEnd(t *testing.T) {
	const d = 21
	a, b := mat.NewDense(d, d, nil), mat.NewDense(d, d, nil)
	for k := range d {
		b.Set(k, k, 1)
		if a.Set(k, k, 1); k > 0 {
			a.Set(k, k-1, -1)
		}
	}
	a.Set(0, 0, 1e10)
	s := solvetest.Solve(t, 3, spmd.Converged, "gevp -r 2 --algorithm lanczos --data", solvetest.WriteMatrix(t, a),
		"--metric", solvetest.WriteMatrix(t, b)).Summary
	solvetest.Near(t, "the eigenvalues",
		s.Eigenvalues, []float64{2 - 2*math.Cos(math.Pi/41), 2 - 2*math.Cos(3*math.Pi/41)}, 1e-11)
}

func TestLanczosFindsThePapersAnswers(t *testing.T) {
	for _, problem := range []string{"pca", "gevp", "gevp --largest", "pca --dim 150 --decay 0.98 --samples 60"} {
		if s := solvetest.Solve(t, 4, spmd.Converged, problem, "--algorithm lanczos").Summary; *s.Distance > 1e-6 {
			t.Errorf("%s ends %g from the truth", problem, *s.Distance)
		}
	}
}
