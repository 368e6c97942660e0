package comm

import (
	"errors"
	"flag"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

// each gives every agent one random number, and returns those and what body made of them.
func each(t rapid.TB, g *Graph, body func(n *Network, value float64) float64) (before, after []float64) {
	before, after = make([]float64, g.Agents()), make([]float64, g.Agents())
	err := RunLocal(g.Agents(), func(transport Transport) error {
		n, err := NewNetwork(transport, g)
		me := transport.Rank()
		before[me] = rand.New(rand.NewPCG(9, uint64(me))).NormFloat64()
		after[me] = body(n, before[me])
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return before, after
}

func TestMixMultipliesByPowersOfW(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, rounds := anyGraph(t), rapid.IntRange(1, 4).Draw(t, "t")
		before, after := each(t, g, func(n *Network, value float64) float64 {
			values, calls := []float64{value}, 0
			n.Mix(values, rounds, func() { calls++ })
			if degree := len(g.Neighbours(n.Rank())); calls != 1 || n.Traffic().Rounds != int64(rounds*min(degree, 1)) || n.Traffic().Bytes != int64(16*rounds*degree) {
				return math.NaN()
			}
			return values[0]
		})
		var power mat.Dense
		var want mat.VecDense
		power.Pow(metropolis(g), rounds)
		if want.MulVec(&power, mat.NewVecDense(len(before), before)); !floats.EqualApprox(after, want.RawVector().Data, 1e-13) {
			t.Fatalf("got %v, want %v", after, want.RawVector().Data)
		}
	})
}

func TestAccelerateKeepsTheMeanAndShrinksAsPromised(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, shrink := anyGraph(t), rapid.SampledFrom([]float64{0.9, 0.1, 1e-4}).Draw(t, "shrink")
		largest := make([]float64, g.Agents())
		before, after := each(t, g, func(n *Network, value float64) float64 {
			values := []float64{value, value}
			n.Accelerate(values, 1, n.Degree(shrink))
			largest[n.Rank()] = values[1]
			return values[0]
		})
		mean := slices.Repeat([]float64{floats.Sum(before) / float64(len(before))}, len(before))
		if math.Abs(floats.Sum(after)-floats.Sum(before)) > 1e-10 || floats.Distance(after, mean, 2) > shrink*floats.Distance(before, mean, 2)+1e-13 {
			t.Fatalf("%v became %v", before, after)
		}
		if floats.Min(largest) != floats.Max(before) {
			t.Fatalf("the agents agreed on %v, not on %v", largest, floats.Max(before))
		}
	})
}

func TestSumsAgreeWithExactArithmetic(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := anyGraph(t)
		for name, sum := range map[string]func(*Network, []float64){"Sum": (*Network).Sum, "Total": (*Network).Total, "Max": (*Network).Max} {
			before, after := each(t, g, func(n *Network, value float64) float64 {
				values := []float64{value}
				sum(n, values)
				return values[0]
			})
			exact := new(big.Float).SetPrec(500)
			for _, value := range before {
				exact.Add(exact, big.NewFloat(value))
			}
			want, _ := exact.Float64()
			slack := map[string]float64{"Sum": 1e-13}[name]
			if name == "Max" {
				want = floats.Max(before)
			}
			if floats.Min(after) != floats.Max(after) || math.Abs(after[0]-want) > slack {
				t.Fatalf("%s gave %v, want %v", name, after, want)
			}
		}
	})
}

func TestOneRequestHaltsAllAtTheSameRound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := anyGraph(t)
		asker := rapid.IntRange(0, g.Agents()-1).Draw(t, "asker")
		_, halts := each(t, g, func(n *Network, value float64) (round float64) {
			for ; !n.Halted(); round++ {
				if n.Rank() == asker && round >= 3 {
					n.RequestHalt()
				}
				n.Mix([]float64{value}, 1, nil)
			}
			return round
		})
		if want := float64(3 + max(g.Diameter(), 1)); floats.Min(halts) != want || floats.Max(halts) != want {
			t.Fatalf("halted after %v rounds, want %v", halts, want)
		}
	})
}

func TestOneFailureEndsEveryAgent(t *testing.T) {
	for want, fail := range map[string]func() error{
		"broken":                       func() error { return errors.New("broken") },
		"rank 2 hit an internal error": func() error { panic("broken") },
		"had already returned":         func() error { return nil },
	} {
		g, _ := Topology("path", 6)
		err := RunLocal(6, func(transport Transport) error {
			if transport.Rank() == 2 {
				return fail()
			}
			for n, _ := NewNetwork(transport, g); ; {
				n.Mix([]float64{1}, 1, nil)
			}
		})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
