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

// With the rows' factors held by a huge ridge, leaving an entry out is a refit of its column alone.
func TestLeavingOutGivesTheErrorOfARefit(t *testing.T) {
	const rows, cols, r = 7, 5, 3
	stream := dense.NewStream(1, "left out")
	a := observed(stream.Gaussian(rows, cols))
	alone(t, func(network *comm.Network) {
		m := NewModel(a, network)
		m.X = stream.Gaussian(rows, r)
		m.Rows.Ridge = &results.Ridge{Constant: []float64{1e30, 1e30, 1e30}, PerEntry: make([]float64, r)}
		m.Columns.Ridge = &results.Ridge{Constant: []float64{0.1, 0.2, 0.3}, PerEntry: make([]float64, r), Offset: 2}
		all, want := []int{0, 1, 2, 3, 4, 5, 6}, []float64{}
		for j := range cols {
			values := a.Value[a.Start[j]:a.Start[j+1]]
			line := m.FoldColumn(all, values)
			m.V, m.ColumnOffsets[j] = append(m.V, line.Factors...), line.Offset
			for i := range rows {
				others := slices.Clone(all)
				others[i] = -1
				want = append(want, m.Between(m.Row(i), m.FoldColumn(others, values))-values[i])
			}
		}
		training := Training{Model: m, Entries: a, Network: network}
		got := training.Residuals()
		if training.LeaveOut(got, 0, 0); !floats.EqualApprox(got, want, 1e-9) {
			t.Errorf("got %v, want %v", got, want)
		}
	})
}

// On long lines the typical leverages, which large data gets, are as good as the exact ones.
func TestTypicalLeveragesMatchTheExactOnes(t *testing.T) {
	const rows, cols, r = 40, 60, 3
	stream := dense.NewStream(1, "typical")
	a := observed(stream.Gaussian(rows, cols))
	alone(t, func(network *comm.Network) {
		m := NewModel(a, network)
		m.X, m.V = stream.Gaussian(rows, r), dense.Data(stream.Gaussian(cols, r))
		m.Rows.Ridge = &results.Ridge{Constant: []float64{1, 30, 100}, PerEntry: []float64{0, 0, 1}, Offset: 5}
		m.Columns.Ridge = m.Rows.Ridge
		training, exact := Training{Model: m, Entries: a, Network: network}, slices.Repeat([]float64{1}, rows*cols)
		training.leaveOutExactly(exact, m)
		_, _, got := training.typicalGrowth(m)
		if want := floats.Sum(exact)/(rows*cols) - 1; math.Abs(got/want-1) > 0.05 {
			t.Errorf("residuals grow by %v, want %v", got, want)
		}
	})
}

func TestOnlyGrossErrorsAreOutliers(t *testing.T) {
	const rows, cols = 60, 80
	stream := dense.NewStream(1, "tail")
	for name, c := range map[string]struct {
		size func(row int) float64
		want bool
	}{
		"Gaussian":       {func(int) float64 { return stream.NormFloat64() }, false},
		"Laplace":        {func(int) float64 { return stream.ExpFloat64() }, false},
		"a noisy row":    {func(row int) float64 { return stream.NormFloat64() * pick(row == 3, 100.0, 1) }, false},
		"a few far ones": {func(int) float64 { return stream.NormFloat64() + pick(stream.IntN(100) == 0, 20.0, 0) }, true},
	} {
		a := observed(stream.Gaussian(rows, cols))
		errors := make([]float64, len(a.Value))
		for k, row := range a.Index {
			errors[k] = c.size(int(row))
		}
		alone(t, func(network *comm.Network) {
			tail := (&Training{Model: NewModel(a, network), Entries: a, Network: network}).Tail(errors, 0)
			if tail.Harmful() != c.want || name == "Gaussian" && math.Abs(tail.Deviation-1) > 0.05 {
				t.Errorf("%s: %+v", name, tail)
			}
		})
	}
}

// Column j joins two rows. The chains pass back and forth between the agents, in a shuffled order of the rows.
func TestGroupsAreFoundAcrossAgents(t *testing.T) {
	const rows, agents, chain = 200, 4, 50
	order := dense.NewStream(1, "groups").Perm(rows)
	g, _ := comm.Topology("ring", agents)
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		a := problems.Columns{Rows: rows + 1, Start: []int{0, 0}} // The last row and the first column are empty.
		for j := transport.Rank(); j < rows-1; j += agents {
			if (j+1)%chain != 0 {
				a.Index = append(a.Index, int32(min(order[j], order[j+1])), int32(max(order[j], order[j+1])))
				a.Start, a.Value = append(a.Start, len(a.Index)), append(a.Value, 1, 1)
			}
		}
		network, err := comm.NewNetwork(transport, g)
		m := NewModel(a, network)
		if count := m.FindGroups(a, transport); count != rows/chain {
			t.Errorf("%d groups", count)
		}
		m.X = mat.NewDense(rows+1, 1, nil)
		for k := range rows - 1 {
			if m.Row(order[k]).Apart(m.Row(order[k+1])) != ((k+1)%chain == 0) {
				t.Errorf("rows %d and %d of the chains are misjudged", k, k+1)
			}
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
}
