package solve

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

func TestAxesComeInOrderWithFixedSigns(t *testing.T) {
	path := write(t, "axes.csv", "3,0,0\n-3,0,0\n0,2,0\n0,-2,0\n0,0,1\n0,0,-1\n")
	for _, agents := range []int{1, 2, 6, 9} {
		for seed := range uint64(3) {
			o := with(PCA, func(o *Options) { o.Source.Path, o.Rank, o.Seed, o.Init = path, 2, seed, "random" })
			result := mustSolve(t, agents, o, spmd.Converged)
			if !mat.EqualApprox(result.X, mat.NewDense(3, 2, []float64{1, 0, 0, 1, 0, 0}), 1e-7) {
				t.Errorf("%d agents, seed %d: x = %v", agents, seed, result.X)
			}
			mustNote(t, result, "not centred")
		}
	}
}

func TestCentringUsesTheGlobalMean(t *testing.T) {
	dir := t.TempDir()
	write(t, filepath.Join(dir, "0.csv"), "10,1\n10,-1\n")
	write(t, filepath.Join(dir, "1.csv"), "-10,1\n-10,-1\n")
	result := mustSolve(t, 2, with(PCA, func(o *Options) { o.Source.Path, o.Rank, o.Center = filepath.Join(dir, "{agent}.csv"), 1, true }), spmd.Converged)
	mustBeNear(t, "x₁ and λ", []float64{result.X.At(0, 0), result.Summary.Eigenvalues[0]}, []float64{1, 400}, 1e-12)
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
	sparse := write(t, "a.mtx", fmt.Sprintln("%%MatrixMarket matrix coordinate real general\n", rows, d, strings.Count(market.String(), "\n"))+market.String())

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
		for _, path := range []string{writeMatrix(t, shifted), sparse} {
			for _, agents := range []int{2, 31} { // with Gram matrices, and with rows
				o := with(PCA, func(o *Options) { o.Source.Path, o.Rank, o.Center, o.Standardize = path, 2, true, standardize })
				s := mustSolve(t, agents, o, spmd.Converged).Summary
				mustBeNear(t, "eigenvalues", s.Eigenvalues, want[:2], 1e-12)
				mustBeNear(t, "ratios", s.ExplainedVarianceRatio[:1], []float64{want[0] / scatter.Trace()}, 1e-12)
			}
		}
	}
}

func TestColumnsOfZerosChangeNothing(t *testing.T) {
	few, many := dense.NewStream(1, "zeros").Gaussian(600, 40), mat.NewDense(600, 120, nil)
	o := with(PCA, func(o *Options) { o.Source.Path = writeMatrix(t, many) })
	mustBeNear(t, "the eigenvalues of nothing", mustSolve(t, 2, o, spmd.Converged).Summary.Eigenvalues, make([]float64, 5), 0)
	for j := range 40 {
		many.SetCol(1+j+4*(j/2), mat.Col(nil, j, few))
	}
	o.Source.Path = writeMatrix(t, many)
	got := mustSolve(t, 2, o, spmd.Converged).Summary.Eigenvalues
	o.Source.Path = writeMatrix(t, few)
	mustBeNear(t, "eigenvalues", got, mustSolve(t, 2, o, spmd.Converged).Summary.Eigenvalues, 1e-12)
}

func TestBatchesOfSparseRowsEqualThoseOfDenseRows(t *testing.T) {
	o := with(PCA, func(o *Options) {
		o.Algorithm, o.Rank, o.Center, o.BatchSize, o.Tol, o.MaxIter = "dprgd", 1, true, 2, 0, new(20)
		o.Source.Path = write(t, "a.csv", "1.5,0,2\n0,3,0\n0,0,4\n5,0,0\n")
	})
	want := mustSolve(t, 1, o, spmd.Completed).X
	o.Source.Path = write(t, "a.mtx", "%%MatrixMarket matrix coordinate real general\n4 3 5\n1 1 1.5\n1 3 2\n2 2 3\n3 3 4\n4 1 5\n")
	if got := mustSolve(t, 1, o, spmd.Completed).X; !mat.EqualApprox(got, want, 1e-12) {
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

		o := with(GEVP, func(o *Options) { o.Source.Path, o.Metric, o.Rank = writeMatrix(t, a), writeMatrix(t, &b), r })
		for _, o.Largest = range []bool{true, false} {
			for name, algorithm := range algorithms {
				o.Algorithm = name
				if name == accelerated || algorithm.exact && (cond < 10 || o.Largest) {
					result := mustSolve(t, 3, o, spmd.Converged)
					mustBeNear(t, name+"'s eigenvalues", result.Summary.Eigenvalues, want[:r], 1e-8)
					var gram, identity mat.Dense
					gram.Product(result.X.T(), &b, result.X)
					if identity.Pow(&gram, 0); !mat.EqualApprox(&gram, &identity, 1e-10) {
						t.Errorf("%s: xᵀBx = %v", name, &gram)
					}
				} else if cond < 10 {
					mustBeNear(t, name+"'s eigenvalues", mustSolve(t, 3, o, spmd.IterationLimit).Summary.Eigenvalues, want[:r], 0.03)
				}
			}
			slices.Reverse(want)
		}
	}
}

func TestBadEigenproblemsAreRefused(t *testing.T) {
	data := write(t, "a.csv", "1,2\n3,4\n5,7\n")
	for want, change := range map[string]func(*Options){
		"b.csv: matrix B is not positive definite": func(o *Options) { o.Metric = write(t, "b.csv", "1,2\n2,1\n") },
		"is 1 x 2, but this problem needs 2":       func(o *Options) { o.Metric = write(t, "b.csv", "1,2\n") },
		"add --metric":                             func(o *Options) { o.Metric = "" },
		"--rank 3 is more than the 2 columns":      func(o *Options) { o.Rank = 3 },
		"linearly dependent":                       func(o *Options) { o.Init = write(t, "x.csv", "1,2\n2,4\n") },
		"too large or too small":                   func(o *Options) { o.Source.Path = write(t, "a.csv", "1e200,1\n1,2e200\n") },
		"{0}, {1}":                                 func(o *Options) { o.Graph = write(t, "edges", "0 0\n") },
	} {
		o := with(GEVP, func(o *Options) { o.Source.Path, o.Metric, o.Rank = data, write(t, "b.csv", "2,1\n1,2\n"), 2 })
		change(&o)
		mustRefuse(t, 2, o, want)
	}
}

func TestEigenvaluesLostInRoundingAreFlagged(t *testing.T) {
	a := dense.NewStream(1, "mean").Gaussian(100, 30)
	a.Apply(func(_, _ int, v float64) float64 { return v + 1e8 }, a)
	mustNote(t, mustSolve(t, 2, with(PCA, func(o *Options) { o.Source.Path = writeMatrix(t, a) }), spmd.Converged), "rounding limits")
	mustNote(t, mustSolve(t, 2, with(GEVP, func(o *Options) { o.Dim, o.Decay, o.Tol, o.MaxIter = 12, 0.1, 0, new(5) }), spmd.Completed), "rounding limits")
}
