package covariance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/dense"
)

// form is a way to hand rows to a store.
type form struct {
	kind shard.Kind
	keep bool
}

var forms = []form{{shard.Floats, false}, {shard.Floats, true}, {shard.Sparse, true}}

func feed(s *Store, kind shard.Kind, rows []float64, d int) {
	switch kind {
	case shard.Floats:
		s.AddFloats(slices.Clone(rows))
	case shard.Bytes:
		for row := range slices.Chunk(rows, d) {
			bytes := make([]uint8, d)
			for j, v := range row {
				bytes[j] = uint8(v)
			}
			s.AddBytes(bytes)
		}
	case shard.Sparse:
		start, index, value := []int{0}, []int32{}, []float64{}
		for row := range slices.Chunk(rows, d) {
			for j, v := range row {
				if v != 0 {
					index, value = append(index, int32(j)), append(value, v)
				}
			}
			start = append(start, len(index))
		}
		s.SetSparse(start, index, value)
	}
}

// onAgents shares the rows of a among three agents, and checks each one's finished store.
func onAgents(t *testing.T, a *mat.Dense, f form, o Options, check func(*Store, Statistics, *comm.Network)) {
	t.Helper()
	const agents = 3
	n, d := a.Dims()
	graph, err := comm.Topology("ring", agents)
	if err != nil {
		t.Fatal(err)
	}
	err = comm.RunLocal(agents, func(transport comm.Transport) error {
		network, err := comm.NewNetwork(transport, graph)
		if err != nil {
			return err
		}
		o := o
		first, count := dense.Share(n, agents, transport.Rank())
		o.First, o.KeepRows = first, f.keep
		s, err := New(shard.Shape{Rows: count, TotalRows: n, Cols: d, Kind: f.kind, Scale: 1}, o)
		if err == nil {
			feed(s, f.kind, dense.Data(a)[first*d:][:count*d], d)
			check(s, s.Finish(network, nil), network)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func table(n, d int, entry func(rng *rand.Rand, i, j int) float64) *mat.Dense {
	a, rng := mat.NewDense(n, d, nil), rand.New(rand.NewPCG(1, 2))
	a.Apply(func(i, j int, _ float64) float64 { return entry(rng, i, j) }, a)
	return a
}

// prepared centres and scales a in the plain way, about its first row.
func prepared(a *mat.Dense, o Options) *mat.Dense {
	b := mat.DenseCopyOf(a)
	n, d := a.Dims()
	for j := 0; j < d && (o.Center || o.Standardize); j++ {
		column := mat.Col(nil, j, a)
		floats.AddConst(-column[0], column)
		floats.AddConst(-floats.Sum(column)/float64(n), column)
		if size := floats.Norm(column, 2); o.Standardize && size > 0 {
			floats.Scale(math.Sqrt(float64(n))/size, column)
		}
		b.SetCol(j, column)
	}
	return b
}

func near(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if apart := floats.Distance(got, want, 2); !(apart <= 1e-8*floats.Norm(want, 2)) {
		t.Errorf("%s: off by %g of %g", what, apart, floats.Norm(want, 2))
	}
}

func product(factors ...mat.Matrix) []float64 {
	var p mat.Dense
	p.Product(factors...)
	return dense.Data(&p)
}

func TestProductsAreThoseOfThePreparedRows(t *testing.T) {
	const n, d, r = 31, 7, 3
	x := dense.NewStream(1, "x").Gaussian(d, r)
	for name, entry := range map[string]func(*rand.Rand, int, int) float64{
		"counts":    func(rng *rand.Rand, _, j int) float64 { return float64(rng.IntN(3) * rng.IntN(20*j+1)) },
		"huge mean": func(rng *rand.Rand, _, j int) float64 { return float64(j%2)*1e11 + rng.NormFloat64() },
		"float32, far off": func(rng *rand.Rand, _, j int) float64 {
			return float64(float32(float64(j)*1e5 + rng.NormFloat64()))
		},
	} {
		a, forms := table(n, d, entry), forms
		if name == "counts" {
			forms = append(slices.Clone(forms), form{shard.Bytes, false}, form{shard.Bytes, true})
		}
		for _, o := range []Options{{}, {Center: true}, {Standardize: true}} {
			b := prepared(a, o)
			for _, f := range forms {
				what := fmt.Sprint(name, o, f)
				onAgents(t, a, f, o, func(s *Store, stats Statistics, network *comm.Network) {
					got := make([]float64, d*r)
					s.Apply(got, dense.Data(x), r)
					network.Sum(got)
					near(t, what, got, product(b.T(), b, x))
					near(t, what+" energy", []float64{stats.Energy}, []float64{math.Pow(mat.Norm(b, 2), 2)})
					if stats.Mean == nil {
						sums := product(b.T(), table(n, 1, func(*rand.Rand, int, int) float64 { return 1 }))
						near(t, what+" mean", []float64{stats.OfMean}, []float64{floats.Dot(sums, sums) / n})
					}
					if !f.keep {
						return
					}
					own := b.Slice(s.options.First, s.options.First+s.shape.Rows, 0, d).(*mat.Dense)
					batch, choose := s.Batch(2)
					choose([]int{4, 3})
					batch.Apply(got, dense.Data(x), r)
					near(t, what+" batch", got, product(own.Slice(3, 5, 0, d).T(), own.Slice(3, 5, 0, d), x))
				})
			}
		}
	}
}

func TestRoundingIsNoSpread(t *testing.T) {
	tenth := 0.1
	a := table(40, 5, func(rng *rand.Rand, i, j int) float64 {
		odd := float64(i / 39)
		return []float64{0.3*(1-odd) + (tenth+0.2)*odd, -1e18 - 128*float64(i%3), 0, 1 + 1e-11*rng.NormFloat64(),
			1e-30 * odd}[j]
	})
	for _, f := range forms {
		onAgents(t, a, f, Options{Standardize: true}, func(s *Store, stats Statistics, network *comm.Network) {
			if stats.Constant != 3 || !slices.Equal(stats.Scale[:3], []float64{1, 1, 1}) {
				t.Errorf("%v: %d constant columns, and the scales %v", f, stats.Constant, stats.Scale)
			}
			near(t, fmt.Sprint(f, " squares"), stats.Squares, []float64{0, 0, 0, 40, 40})
			got := make([]float64, 5)
			s.Apply(got, []float64{1, 1, 1, 0, 0}, 1)
			near(t, fmt.Sprint(f, " product"), got, make([]float64, 5))
		})
	}
}

func TestSymmetricMatrixIsItsOwnOperator(t *testing.T) {
	const d, r = 8, 2
	x := dense.NewStream(1, "x").Gaussian(d, r)
	k := table(d, d, func(_ *rand.Rand, i, j int) float64 { return []float64{2, -1, 0}[min(max(i-j, j-i), 2)] })
	lopsided := mat.DenseCopyOf(k)
	lopsided.Set(6, 4, 0.01)
	for _, f := range forms {
		onAgents(t, k, f, Options{Gram: true}, func(s *Store, stats Statistics, network *comm.Network) {
			got := make([]float64, d*r)
			s.Apply(got, dense.Data(x), r)
			network.Sum(got)
			near(t, fmt.Sprint(f), got, product(k, x))
			if stats.Asymmetric != 0 || stats.Energy != 2*d {
				t.Errorf("%v: %+v", f, stats)
			}
		})
		onAgents(t, lopsided, f, Options{Gram: true}, func(_ *Store, stats Statistics, _ *comm.Network) {
			if stats.Asymmetric != 5 {
				t.Errorf("%v: row %d is said to be unlike its column, want 5", f, stats.Asymmetric)
			}
		})
	}
}
