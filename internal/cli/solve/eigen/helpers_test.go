package eigen_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

// defaults are the ways in which a run may go when no method of the paper is asked for.
var defaults = []string{"--algorithm dprgt-acc", "--mixing chebyshev", "--algorithm lanczos"}

func diagonal(entries ...float64) *mat.Dense {
	return mat.DenseCopyOf(mat.NewDiagDense(len(entries), entries))
}

func identity(d int) *mat.Dense { return diagonal(slices.Repeat([]float64{1}, d)...) }

// axes returns some columns of the identity.
func axes(d int, which ...int) *mat.Dense {
	x := mat.NewDense(d, len(which), nil)
	for j, i := range which {
		x.Set(i, j, 1)
	}
	return x
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

// rootOf returns the diagonal matrix A for which AᵀA has the given eigenvalues.
func rootOf(values []float64) *mat.Dense {
	root := diagonal(values...)
	root.Apply(func(_, _ int, v float64) float64 { return math.Sqrt(v) }, root)
	return root
}

// withSpectrum returns rows whose AᵀA has the given eigenvalues, and random eigenvectors.
func withSpectrum(rows int, values []float64) *mat.Dense {
	d := len(values)
	return product(manifold.Random(manifold.NewStiefel(rows, d), 11), rootOf(values),
		manifold.Random(manifold.NewStiefel(d, d), 12))
}

func centred(a *mat.Dense) *mat.Dense {
	c := mat.DenseCopyOf(a)
	for j := range c.RawMatrix().Cols {
		column := mat.Col(nil, j, c)
		floats.AddConst(-stat.Mean(column, nil), column)
		c.SetCol(j, column)
	}
	return c
}

// squaredSingularValues are LAPACK's, falling. With the heavy columns first, its small ones are accurate too.
func squaredSingularValues(a *mat.Dense) []float64 {
	rows, d := a.Dims()
	columns := make([][]float64, d)
	for j := range columns {
		columns[j] = mat.Col(nil, j, a)
	}
	slices.SortFunc(columns, func(u, v []float64) int { return cmp.Compare(floats.Norm(v, 2), floats.Norm(u, 2)) })
	var qr mat.QR
	var triangle mat.Dense
	var svd mat.SVD
	qr.Factorize(mat.NewDense(d, rows, slices.Concat(columns...)).T())
	qr.RTo(&triangle)
	svd.Factorize(triangle.Slice(0, d, 0, d), mat.SVDNone)
	values := svd.Values(nil)
	floats.Mul(values, values)
	return values
}

// chain returns the rows e_(k+1) − e_k, and then one more.
func chain(d int, last map[int]float64) *mat.Dense {
	a := mat.NewDense(d, d, nil)
	for k := range d - 1 {
		a.Set(k, k, -1)
		a.Set(k, k+1, 1)
	}
	for j, value := range last {
		a.Set(d-1, j, value)
	}
	return a
}

// writeSparse writes a Matrix Market file of coordinates.
func writeSparse(t *testing.T, a *mat.Dense) string {
	rows, cols := a.Dims()
	var entries []string
	for k, value := range dense.Data(a) {
		if value != 0 {
			entries = append(entries, fmt.Sprintln(k/cols+1, k%cols+1, value))
		}
	}
	head := fmt.Sprintf("%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", rows, cols, len(entries))
	return solvetest.Write(t, "a.mtx", head+strings.Join(entries, ""))
}

// csvOf returns a table whose rows and columns are named by a word and their number.
func csvOf(a mat.Matrix, corner, rowWord, columnWord string) string {
	rows, cols := a.Dims()
	var text strings.Builder
	text.WriteString(corner)
	for j := range cols {
		fmt.Fprint(&text, ",", columnWord, j)
	}
	for i := range rows {
		fmt.Fprint(&text, "\n", rowWord, i)
		for j := range cols {
			fmt.Fprint(&text, ",", a.At(i, j))
		}
	}
	return text.String() + "\n"
}
