package comm

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"
)

// strict refuses what leaves the graph, or breaks the contract of Exchange.
type strict struct {
	Transport
	graph *Graph
}

func (s strict) Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) {
	for _, peer := range slices.Concat(to, from) {
		if !slices.Contains(s.graph.Neighbours(s.Rank()), peer) {
			panic(fmt.Sprint(peer, " is no neighbour"))
		}
	}
	if slices.ContainsFunc(inbox, func(in []float64) bool { return len(in) != len(message) }) {
		panic("the lengths differ")
	}
	s.Transport.Exchange(message, to, inbox, from, meanwhile)
}

// checkMean returns the traffic of one Mean, whose result it checks.
func checkMean(t rapid.TB, g *Graph, length, shared int) (rounds, bytes int64) {
	agents := g.Agents()
	results, traffic := make([][]float64, agents), make([]Traffic, agents)
	if err := RunLocal(agents, func(transport Transport) error {
		n, err := NewNetwork(strict{transport, g}, g)
		values := make([]float64, length)
		for k := range values {
			values[k] = float64(k-7) + 0.1*float64((n.Rank()+k)%agents)
		}
		n.Mean(values, shared)
		results[n.Rank()], traffic[n.Rank()] = values, n.Traffic()
		return err
	}); err != nil {
		t.Fatal(err)
	}
	for k, got := range results[0] {
		want := float64(k-7) + 0.05*float64(agents-1)
		if k >= length-shared {
			want += 0.05 * float64(agents-1)
		}
		if !(max(got-want, want-got) <= 1e-14*float64(k+agents)) {
			t.Fatalf("value %d is %v, want %v, by %+v", k, got, want, g.route(length+1))
		}
	}
	for i := range agents {
		if !slices.Equal(results[i], results[0]) || traffic[i].Rounds != traffic[0].Rounds {
			t.Fatalf("agents 0 and %d differ, by %+v", i, g.route(length+1))
		}
		bytes += traffic[i].Bytes
	}
	return traffic[0].Rounds, bytes
}

func TestMeanIsExactAndAlikeOnAnyGraph(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		length := rapid.SampledFrom([]int{0, 1, 50, 999, 5000, 30001}).Draw(t, "length")
		checkMean(t, anyGraph(t), length, rapid.IntRange(0, length).Draw(t, "shared"))
	})
}

func TestMeanTakesFewRoundsWhenShortAndFewBytesWhenLong(t *testing.T) {
	for _, c := range []struct {
		graph          string
		agents, length int
		rounds         int64
		copies         float64 // sent by the mean agent
	}{
		{"exponential", 2, 50000, 1, 1}, {"exponential", 64, 10, 6, 8}, {"exponential", 64, 50000, 11, 2.1},
		{"exponential", 50, 50000, 11, 2.1}, {"complete", 12, 50000, 7, 2.1},
		{"ring", 32, 500, 20, 5}, {"ring", 32, 10, 18, 20}, {"ring", 7, 50000, 12, 2},
		{"path", 20, 50000, 50, 2}, {"star", 20, 50000, 2, 2}, {"torus", 36, 50000, 42, 2},
	} {
		g, _ := Topology(c.graph, c.agents)
		rounds, bytes := checkMean(t, g, c.length, 2)
		if copies := float64(bytes) / float64(8*c.length*c.agents); rounds > c.rounds || copies > 1.001*c.copies {
			t.Errorf("%+v took %d rounds and %.2f copies", c, rounds, copies)
		}
	}
}

// Long messages wait for their receiver, in this process as under MPI.
func TestHubsDoNotWaitForEachOther(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := anyGraph(t)
		hubs := rapid.SampledFrom(g.layout().meetings).Draw(t, "meeting").hubs
		_, totals := each(t, g, func(n *Network, _ float64) float64 {
			n.work, n.summed, n.stride = slices.Repeat([]float64{1}, hubs*longMessage), longMessage, longMessage
			n.meetAtHubs(route{hubs: hubs, pieces: 1, length: longMessage})
			return n.work[0]
		})
		if want := float64(g.Agents()); slices.Min(totals) != want || slices.Max(totals) != want {
			t.Fatalf("%d hubs counted %v agents", hubs, totals)
		}
	})
}

func TestARequestToHaltRidesOnSums(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := anyGraph(t)
		asker := rapid.IntRange(0, g.Agents()-1).Draw(t, "asker")
		_, halts := each(t, g, func(n *Network, value float64) (sums float64) {
			for ; !n.Halted(); sums++ {
				if n.Rank() == asker && sums == 3 {
					n.RequestHalt()
				}
				n.Sum([]float64{value})
			}
			return sums
		})
		if slices.Min(halts) != 4 || slices.Max(halts) != 4 {
			t.Fatalf("halted after %v sums, want 4", halts)
		}
	})
}

func TestSumSliceAndSpreadAreTheHalvesOfASum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, rows, width := anyGraph(t), rapid.SampledFrom([]int{0, 1, 7, 64, 3001}).Draw(t, "rows"),
			rapid.IntRange(1, 4).Draw(t, "width")
		agents := g.Agents()
		if rapid.Bool().Draw(t, "padded") {
			rows = (&Network{graph: g}).Padded(rows)
		}
		_, counts := each(t, g, func(n *Network, _ float64) float64 {
			n.transport = strict{n.transport, g}
			values, want := make([]float64, rows*width), make([]float64, rows*width)
			for k := range values {
				values[k], want[k] = float64(k+n.Rank()), -float64(k*agents+agents*(agents-1)/2)
			}
			n.SumSlice(values, width)
			first, count := n.Slice(rows)
			floats.Scale(-1, values[first*width:][:count*width])
			if n.Spread(values, width); !slices.Equal(values, want) {
				panic(fmt.Sprintf("wrong values by %+v", n.slicing()))
			}
			return float64(count)
		})
		if floats.Sum(counts) != float64(rows) {
			t.Fatalf("the slices of %d rows have %v", rows, counts)
		}
	})
}
