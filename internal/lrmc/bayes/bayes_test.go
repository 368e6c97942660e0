package bayes

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// instance is the literature's test: singular values that fall geometrically from the condition number
// to 1, and entries drawn at random, with at least as many as the rank in every row and column.
type instance struct {
	rows, cols, rank               int
	condition, oversampling, noise float64 // a negative oversampling is so many whole rows and columns
}

func (in instance) generate(seed uint64) (a problems.Columns, whole *mat.Dense) {
	left := manifold.Random(manifold.NewStiefel(in.rows, in.rank), seed+1000)
	left.Apply(func(_, k int, value float64) float64 {
		return value * math.Pow(in.condition,
			1-float64(k)/float64(max(in.rank-1, 1))) * math.Sqrt(float64(in.rows*in.cols))
	}, left)
	whole = new(mat.Dense)
	whole.Mul(left, manifold.Random(manifold.NewStiefel(in.cols, in.rank), seed+2000).T())

	stream, seen := dense.NewStream(seed, "test"), mat.NewDense(in.rows, in.cols, nil)
	count := int(in.oversampling * float64(in.rank*(in.rows+in.cols-in.rank)))
	for place, k := range stream.Perm(in.rows * in.cols) {
		if place < count || float64(min(k/in.cols, k%in.cols)) < -in.oversampling {
			dense.Data(seen)[k] = 1
		}
	}
	for i := range in.rows {
		for floats.Sum(seen.RawRowView(i)) < float64(in.rank) {
			seen.Set(i, stream.IntN(in.cols), 1)
		}
	}
	a = problems.Columns{Rows: in.rows, Start: []int{0}}
	for j := range in.cols {
		for mat.Sum(seen.ColView(j)) < float64(in.rank) {
			seen.Set(stream.IntN(in.rows), j, 1)
		}
		for i := range in.rows {
			if seen.At(i, j) == 1 {
				a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, whole.At(i, j)+in.noise*stream.NormFloat64())
			}
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a, whole
}

// onAgents gives each agent its columns, and a configuration for them.
func onAgents(t *testing.T, agents int, a problems.Columns, rank int, body func(c Config, start *mat.Dense)) {
	t.Helper()
	counts := make([]float64, a.Rows)
	for _, i := range a.Index {
		counts[i]++
	}
	graph, _ := comm.Topology("ring", agents)
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		network, _ := comm.NewNetwork(transport, graph)
		first, count := dense.Share(len(a.Start)-1, agents, transport.Rank())
		from, to := a.Start[first], a.Start[first+count]
		mine := problems.Columns{Rows: a.Rows, Index: a.Index[from:to], Value: a.Value[from:to]}
		for _, start := range a.Start[first:][:count+1] {
			mine.Start = append(mine.Start, start-from)
		}
		start, _, err := problems.NewLRMC(mine, FirstRank(rank, false), 1, network).Start(network, 1)
		body(Config{Columns: mine, RowCounts: counts, Rank: rank, Starts: 1, Tolerance: 1e-8, Threads: 1, Network: network},
			start)
		return err
	}); err != nil {
		t.Fatal(err)
	}
}

// begin returns one agent's method after its first pass.
func begin(t *testing.T, a problems.Columns, rank int, change func(*Config)) (m *Method) {
	t.Helper()
	onAgents(t, 1, a, rank, func(c Config, start *mat.Dense) {
		if change != nil {
			change(&c)
		}
		m = New(c)
		m.Begin(start)
	})
	return m
}

// finish returns the fit, the RMSE over the whole matrix, and the passes made, which are at most 500.
func finish(t *testing.T, m *Method, whole *mat.Dense) (fit *Fit, rmse float64, passes int) {
	t.Helper()
	for ; passes < 500 && m.phase != finished; passes++ {
		if err := m.Step(passes); err != nil {
			t.Fatal(err)
		}
	}
	fit = m.Fit()
	rows, cols := whole.Dims()
	var miss mat.Dense
	miss.Mul(fit.X, mat.NewDense(cols, len(fit.V)/cols, fit.V).T())
	miss.Apply(func(i, j int, value float64) float64 {
		return value + fit.RowOffsets[i] + fit.ColumnOffsets[j] - whole.At(i, j)
	}, &miss)
	return fit, mat.Norm(&miss, 2) / math.Sqrt(float64(rows*cols)), passes
}

func TestExactDataIsRecoveredWithItsRank(t *testing.T) {
	for _, c := range []struct {
		instance
		asked, passes int
	}{
		{instance{300, 300, 5, 10, 1.5, 0}, 5, 300},
		{instance{300, 300, 5, 1e3, 2, 0}, 5, 200},
		{instance{300, 300, 5, 1e5, 2, 0}, 5, 200},
		{instance{100, 400, 3, 10, 3, 0}, 6, 100},
		{instance{100, 1000, 5, 1, 4, 0}, 5, 30},
		{instance{12, 12, 3, 30, 2, 0}, 3, 200},
	} {
		for seed := range uint64(2) {
			a, whole := c.generate(seed)
			fit, rmse, passes := finish(t, begin(t, a, c.asked, nil), whole)
			if rmse > 1e-6 || passes > c.passes || !fit.Exact || fit.Ridge != 0 || fit.Rank != c.rank {
				t.Errorf("%+v, seed %d: error %.1e after %d passes, rank %d, ridge %g",
					c, seed, rmse, passes, fit.Rank, fit.Ridge)
			}
		}
	}
}

func TestOffsetsAreRecoveredWithTheFactors(t *testing.T) {
	a, whole := instance{60, 200, 2, 3, 6, 0}.generate(1)
	offset := func(i, j int) float64 { return 3 + math.Sin(float64(i)) + math.Cos(float64(7*j)) }
	whole.Apply(func(i, j int, value float64) float64 { return value + offset(i, j) }, whole)
	for j := range len(a.Start) - 1 {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			a.Value[k] += offset(int(a.Index[k]), j)
		}
	}
	m := begin(t, a, 2, func(c *Config) { c.Offsets = make([]float64, a.Rows) })
	if _, rmse, passes := finish(t, m, whole); rmse > 1e-6 {
		t.Errorf("error %.1e after %d passes", rmse, passes)
	}
}

// With p unknowns and n entries, least squares at the true rank misses the matrix by about σ√(p/(n − p)).
func TestNoisyDataLosesNothingByASpareRankOrAnEarlyStop(t *testing.T) {
	a, whole := instance{150, 400, 3, 2, 6, 1}.generate(1)
	for _, rank := range []int{3, 12} {
		fit, rmse, passes := finish(t, begin(t, a, rank, nil), whole)
		if rmse > 1.1*math.Sqrt(1.0/5) || passes > 60 || fit.Rank != 3 || fit.Exact || fit.Ridge <= 0 {
			t.Errorf("rank %d: error %.3f after %d passes, rank %d, ridge %g", rank, rmse, passes, fit.Rank, fit.Ridge)
		}
		strict, polished, _ := finish(t, begin(t, a, rank, func(c *Config) { c.Strict = true }), whole)
		if strict.Stationarity > 1e-8 || math.Abs(polished-rmse) > 0.01*rmse {
			t.Errorf("rank %d: to stationarity %.1e, the error %.4f becomes %.4f",
				rank, strict.Stationarity, rmse, polished)
		}
	}
}

func TestTheGradientMatchesFiniteDifferences(t *testing.T) {
	a, _ := instance{20, 50, 3, 2, 3, 0.5}.generate(1)
	m := begin(t, a, 3, func(c *Config) { c.Offsets, c.Robust = make([]float64, a.Rows), true })
	d, e := m.data, m.current
	direction := dense.NewStream(1, "direction").Gaussian(a.Rows, d.width)
	direction.SetCol(d.rank, make([]float64, a.Rows)) // The column of ones is no variable.
	along := func(length float64) float64 {
		floats.AddScaledTo(d.x, e.x, length, dense.Data(direction))
		objective, _ := d.evaluate(e, nil)
		return objective
	}
	want := (along(1e-5) - along(-1e-5)) / 2e-5
	along(0)
	if got := floats.Dot(d.gradient, dense.Data(direction)); math.Abs(got-want) > 1e-6*math.Abs(want) {
		t.Errorf("the slope is %v, and by differences %v", got, want)
	}
}

func TestStudentNoiseLosesLittleToOutliersOrWithoutThem(t *testing.T) {
	a, whole := instance{100, 150, 3, 2, 8, 0.1}.generate(1)
	_, clean, _ := finish(t, begin(t, a, 6, nil), whole)
	for _, c := range []struct {
		every   int
		size    float64
		offsets bool
	}{{len(a.Value), 0, false}, {len(a.Value), 1e6, false}, {20, 30, false}, {500, 1e6, true}} {
		spoiled := a
		spoiled.Value = slices.Clone(a.Value)
		for k := 0; k < len(a.Value); k += c.every {
			spoiled.Value[k] += c.size
		}
		fit, rmse, _ := finish(t, begin(t, spoiled, 6, func(config *Config) {
			if config.Robust = true; c.offsets {
				config.Offsets = make([]float64, a.Rows)
			}
		}), whole)
		if rmse > 1.2*clean || fit.Rank != 3 {
			t.Errorf("%+v: error %.4f at rank %d, and %.4f on clean data", c, rmse, fit.Rank, clean)
		}
	}
}
