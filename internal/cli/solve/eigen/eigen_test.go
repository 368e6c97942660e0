package eigen_test

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

func TestAxesComeInOrderWithFixedSigns(t *testing.T) {
	path := solvetest.Write(t, "axes.csv", "3,0,0\n-3,0,0\n0,2,0\n0,-2,0\n0,0,1\n0,0,-1\n")
	for _, agents := range []int{1, 2, 6, 9} {
		for seed := range uint64(3) {
			result := solvetest.Solve(t, agents, spmd.Converged, "pca -r 2 --init random --data", path, "--seed", seed)
			if !mat.EqualApprox(result.X, mat.NewDense(3, 2, []float64{1, 0, 0, 1, 0, 0}), 1e-7) {
				t.Errorf("%d agents, seed %d: x = %v", agents, seed, result.X)
			}
			solvetest.Notes(t, result, "not centred")
		}
	}
}

func TestCentringUsesTheGlobalMean(t *testing.T) {
	dir := t.TempDir()
	solvetest.Write(t, filepath.Join(dir, "0.csv"), "10,1\n10,-1\n")
	solvetest.Write(t, filepath.Join(dir, "1.csv"), "-10,1\n-10,-1\n")
	result := solvetest.Solve(t, 2, spmd.Converged, "pca -r 1 --center --data", filepath.Join(dir, "{agent}.csv"))
	solvetest.Near(t, "x₁ and λ", []float64{result.X.At(0, 0), result.Summary.Eigenvalues[0]}, []float64{1, 400}, 1e-12)
}

func TestAHugeMeanAndAConstantColumnCostNoAccuracy(t *testing.T) {
	const rows, d = 60, 8
	spread := dense.NewStream(1, "spread").Gaussian(rows, d)
	spread.Apply(func(i, j int, v float64) float64 { // Eighths stay exact beside 1e8.
		return math.Round(8*v*float64(j)) / 8 * float64(min((i+j)%4, 1))
	}, spread)
	shifted, market := dense.Like(spread), new(strings.Builder)
	shifted.Apply(func(i, j int, v float64) float64 {
		if j < 4 {
			v += 1e8
		}
		if v != 0 {
			fmt.Fprintln(market, i+1, j+1, v)
		}
		return v
	}, spread)
	sparse := solvetest.Write(t, "a.mtx", fmt.Sprintln("%%MatrixMarket matrix coordinate real general\n", rows, d,
		strings.Count(market.String(), "\n"))+market.String())

	for _, standardize := range []bool{false, true} {
		var scatter mat.SymDense
		if varied := spread.Slice(0, rows, 1, d); standardize {
			stat.CorrelationMatrix(&scatter, varied, nil)
			scatter.ScaleSym(rows, &scatter)
		} else {
			stat.CovarianceMatrix(&scatter, varied, nil)
			scatter.ScaleSym(rows-1, &scatter)
		}
		var eigen mat.EigenSym
		eigen.Factorize(&scatter, false)
		want := eigen.Values(nil)
		slices.Reverse(want)
		for _, path := range []string{solvetest.WriteMatrix(t, shifted), sparse} {
			for _, agents := range []int{2, 31} { // with Gram matrices, and with rows
				s := solvetest.Solve(t, agents, spmd.Converged, "pca -r 2 --center --data", path,
					fmt.Sprint("--standardize=", standardize)).Summary
				solvetest.Near(t, "eigenvalues", s.Eigenvalues, want[:2], 1e-12)
				solvetest.Near(t, "ratios", s.ExplainedVarianceRatio[:1], []float64{want[0] / scatter.Trace()}, 1e-12)
			}
		}
	}
}

func TestColumnsOfZerosChangeNothing(t *testing.T) {
	few, many := dense.NewStream(1, "zeros").Gaussian(600, 40), mat.NewDense(600, 120, nil)
	eigenvalues := func(a *mat.Dense) []float64 {
		return solvetest.Solve(t, 2, spmd.Converged, "pca --data", solvetest.WriteMatrix(t, a)).Summary.Eigenvalues
	}
	solvetest.Near(t, "the eigenvalues of nothing", eigenvalues(many), make([]float64, 5), 0)
	for j := range 40 {
		many.SetCol(1+j+4*(j/2), mat.Col(nil, j, few))
	}
	solvetest.Near(t, "eigenvalues", eigenvalues(many), eigenvalues(few), 1e-12)
}

func TestBatchesOfSparseRowsEqualThoseOfDenseRows(t *testing.T) {
	const line = "pca -r 1 --center --algorithm dprgd --batch-size 2 --tol 0 --max-iter 20 --data"
	want := solvetest.Solve(t, 1, spmd.Completed, line, solvetest.Write(t, "a.csv", "1.5,0,2\n0,3,0\n0,0,4\n5,0,0\n")).X
	sparse := solvetest.Write(t, "a.mtx",
		"%%MatrixMarket matrix coordinate real general\n4 3 5\n1 1 1.5\n1 3 2\n2 2 3\n3 3 4\n4 1 5\n")
	if got := solvetest.Solve(t, 1, spmd.Completed, line, sparse).X; !mat.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEveryAlgorithmSolvesTheGeneralizedProblem(t *testing.T) {
	const d, r = 10, 3
	a, q := dense.NewStream(1, "gevp").Gaussian(200, d), manifold.Random(manifold.NewStiefel(d, d), 1)
	for _, cond := range []float64{3, 1e4} {
		var half, b, reduced mat.Dense
		half.Apply(func(_, j int, v float64) float64 { return v * math.Pow(cond, float64(j)/(d-1)/2) }, q)
		b.Mul(&half, half.T())
		var cholesky mat.Cholesky
		var lower mat.TriDense
		var svd mat.SVD
		cholesky.Factorize(mat.NewSymDense(d, dense.Data(&b)))
		cholesky.LTo(&lower)
		_ = reduced.Solve(&lower, a.T())
		svd.Factorize(&reduced, mat.SVDNone)
		want := svd.Values(nil)
		for k := range want {
			want[k] *= want[k]
		}

		files := fmt.Sprintln("--data", solvetest.WriteMatrix(t, a), "--metric", solvetest.WriteMatrix(t, &b))
		for _, largest := range []bool{true, false} {
			for _, method := range algorithm.Offered {
				name := method.Name
				line := fmt.Sprint("gevp -r ", r, " --largest=", largest, " --algorithm ", name, " ", files)
				if automatic := method.Suits != nil; automatic || method.Exact && (cond < 10 || largest) {
					result := solvetest.Solve(t, 3, spmd.Converged, line)
					solvetest.Near(t, name+"'s eigenvalues", result.Summary.Eigenvalues, want[:r], 1e-8)
					var gram, identity mat.Dense
					gram.Product(result.X.T(), &b, result.X)
					if identity.Pow(&gram, 0); !mat.EqualApprox(&gram, &identity, 1e-10) {
						t.Errorf("%s: xᵀBx = %v", name, &gram)
					}
				} else if cond < 10 {
					solvetest.Near(t, name+"'s eigenvalues",
						solvetest.Solve(t, 3, spmd.IterationLimit, line).Summary.Eigenvalues, want[:r], 0.03)
				}
			}
			slices.Reverse(want)
		}
	}
}

func TestBadEigenproblemsAreRefused(t *testing.T) {
	data := solvetest.Write(t, "a.csv", "1,2\n3,4\n5,7\n")
	metric := "--metric " + solvetest.Write(t, "b.csv", "2,1\n1,2\n")
	for want, flags := range map[string]string{
		"b.csv: matrix B is not positive definite": "--metric " + solvetest.Write(t, "b.csv", "1,2\n2,1\n"),
		"is 1 x 2, but this problem needs 2":       "--metric " + solvetest.Write(t, "b.csv", "1,2\n"),
		"against B are too large":                  "--metric " + solvetest.Write(t, "b.csv", "1e-250,0\n0,1e-250\n"),
		"add --metric":                             "",
		"--rank 3 is more than the 2 columns":      metric + " -r 3",
		"linearly dependent":                       metric + " --init " + solvetest.Write(t, "x.csv", "1,2\n2,4\n"),
		"too large or too small": metric + " --data " +
			solvetest.Write(t, "a.csv", "1e200,1\n1,2e200\n"),
		"{0}, {1}": metric + " --graph " + solvetest.Write(t, "edges", "0 0\n"),
	} {
		solvetest.Refuse(t, 2, want, "gevp -r 2 --data", data, flags)
	}
}

func TestEigenvaluesLostInRoundingAreFlagged(t *testing.T) {
	a := dense.NewStream(1, "mean").Gaussian(100, 30)
	a.Apply(func(_, _ int, v float64) float64 { return v + 1e8 }, a)
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Stalled, "pca --data", solvetest.WriteMatrix(t, a)), "add --center")
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Completed, "gevp --dim 12 --decay 0.1 --tol 0 --max-iter 5"),
		"rounding limits")
}
