package ratings

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/problems"
)

// observed returns the entries of m that are not NaN.
func observed(m *mat.Dense) problems.Columns {
	rows, cols := m.Dims()
	a := problems.Columns{Rows: rows, Start: []int{0}}
	for j := range cols {
		for i := range rows {
			if value := m.At(i, j); !math.IsNaN(value) {
				a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, value)
			}
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}

func alone(t *testing.T, work func(*comm.Network)) {
	t.Helper()
	if err := comm.RunLocal(1, func(transport comm.Transport) error {
		g, _ := comm.Topology("ring", 1)
		network, err := comm.NewNetwork(transport, g)
		work(network)
		return err
	}); err != nil {
		t.Fatal(err)
	}
}

func TestALineWithoutEntriesIsPredictedAsAnUnseenOne(t *testing.T) {
	gap := math.NaN()
	var m *Model
	alone(t, func(network *comm.Network) {
		m = NewModel(observed(mat.NewDense(3, 3, []float64{1, gap, 2, gap, gap, gap, 3, gap, 6})), network)
	})
	m.X, m.V = mat.NewDense(3, 1, []float64{1, 0, 3}), []float64{1, 0, 2}
	got := []float64{m.Predict(2, 2), m.Predict(1, 0), m.Predict(0, 1), m.Predict(-1, 0)}
	if want := []float64{6, 3, 3, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFoldingInIsARidgeRegression(t *testing.T) {
	const rows, r = 9, 3
	stream := dense.NewStream(1, "fold")
	m := &Model{X: stream.Gaussian(rows, r), RowOffsets: make([]float64, rows)}
	m.Columns.Ridge = &results.Ridge{Constant: []float64{1, 2, 3}, PerEntry: []float64{0.5, 0, 0}}
	values := dense.Data(stream.Gaussian(rows, 1))

	var design, want mat.Dense
	design.Stack(m.X, mat.NewDiagDense(r, []float64{math.Sqrt(1 + 0.5*rows), math.Sqrt2, math.Sqrt(3)}))
	if err := want.Solve(&design, mat.NewDense(rows+r, 1, slices.Concat(values, make([]float64, r)))); err != nil {
		t.Fatal(err)
	}
	got := m.FoldColumn([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, -1}, append(values, 100))
	if !floats.EqualApprox(got.Factors, dense.Data(&want), 1e-10) || got.Offset != 0 {
		t.Errorf("got %+v, want %v", got, dense.Data(&want))
	}
}

func TestLinesThatLeanOnEachOtherAreUndetermined(t *testing.T) {
	const size, rank = 8, 2
	for name, c := range map[string]struct {
		firstRow, firstColumn []int // their entries; all others are observed
		want                  int
	}{
		"just enough":      {[]int{1, 2}, []int{1, 2}, 0},
		"one short":        {[]int{1}, []int{1, 2}, 1},
		"both short":       {[]int{1}, []int{1}, 2},
		"an entry shared":  {[]int{0, 1}, []int{0, 1}, 1},
		"and one to spare": {[]int{0, 1, 2}, []int{0, 1}, 0},
		"empty":            {nil, nil, 0},
	} {
		m := mat.NewDense(size, size, nil)
		for k := range size {
			if !slices.Contains(c.firstRow, k) {
				m.Set(0, k, math.NaN())
			}
			if !slices.Contains(c.firstColumn, k) {
				m.Set(k, 0, math.NaN())
			}
		}
		if rows, columns := Undetermined(observed(m), rank, func([]float64) {}); rows+columns != c.want {
			t.Errorf("%s: %d rows and %d columns, want %d in all", name, rows, columns, c.want)
		}
	}
	for _, whole := range []*mat.Dense{mat.NewDense(rank, size, nil), mat.NewDense(size, rank, nil)} {
		if rows, columns := Undetermined(observed(whole), rank, func([]float64) {}); rows+columns != 0 {
			t.Errorf("a whole matrix has %d rows and %d columns undetermined", rows, columns)
		}
	}
}
