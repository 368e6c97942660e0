package comm

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

var topologies = []string{"ring", "path", "star", "complete", "torus", "exponential"}

func anyGraph(t *rapid.T) *Graph {
	n := rapid.IntRange(1, 40).Draw(t, "agents")
	g, err := ErdosRenyi(n, rapid.Float64Range(0.25, 1).Draw(t, "p"), rapid.Uint64().Draw(t, "seed"))
	if name := rapid.SampledFrom(append([]string{"er", "er"}, topologies...)).Draw(t, "name"); name != "er" {
		g, err = Topology(name, n)
	}
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// metropolis builds W from the edge list alone.
func metropolis(g *Graph) *mat.SymDense {
	n := g.Agents()
	degree, w := make([]float64, n), mat.NewSymDense(n, nil)
	for _, e := range g.Edges() {
		degree[e[0]]++
		degree[e[1]]++
	}
	for _, e := range g.Edges() {
		w.SetSym(e[0], e[1], 1/(1+max(degree[e[0]], degree[e[1]])))
	}
	for i := range n {
		w.SetSym(i, i, 1-mat.Sum(mat.NewVecDense(n, mat.Row(nil, i, w))))
	}
	return w
}

func TestSpectrumAndDiameterMatchDenseComputations(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := anyGraph(t)
		n, w := g.Agents(), metropolis(g)
		var eigen mat.EigenSym
		eigen.Factorize(w, false)
		values := eigen.Values(nil)
		if least, second := g.Spectrum(); n > 1 && math.Abs(least-values[0])+math.Abs(second-values[n-2]) > 1e-10 || g.Sigma2() >= 1 {
			t.Fatalf("spectrum %v, %v; LAPACK gives %v", least, second, values)
		}
		var power mat.Dense
		diameter := 0
		for power.Pow(w, 0); mat.Min(&power) == 0; power.Mul(&power, w) {
			diameter++
		}
		if g.Diameter() != diameter {
			t.Fatalf("diameter %d, but W^k is first positive at k = %d", g.Diameter(), diameter)
		}
	})
}

func TestTopologiesHaveTheirEdges(t *testing.T) {
	for name, want := range map[string][]int{
		"ring": {1, 11}, "path": {1}, "star": {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}, "torus": {1, 2, 3, 9}, "exponential": {1, 2, 4, 8, 10, 11},
	} {
		if g, _ := Topology(name, 12); !slices.Equal(g.Neighbours(0), want) {
			t.Errorf("%s: agent 0 has %v, want %v", name, g.Neighbours(0), want)
		}
	}
	first, _ := ErdosRenyi(200, 0.3, 5)
	again, _ := ErdosRenyi(200, 0.3, 5)
	if share := float64(len(first.Edges())) / (200 * 199 / 2); !reflect.DeepEqual(first, again) || math.Abs(share-0.3) > 0.015 {
		t.Errorf("er has %.3f of the pairs, or differs between draws", share)
	}
}

func TestLargeSparseGraphsNeedNoDenseMatrix(t *testing.T) {
	const side = 200 // A dense W would take 13 GB.
	g, err := Topology("torus", side*side)
	if want := (3 + 2*math.Cos(2*math.Pi/side)) / 5; err != nil || math.Abs(g.Sigma2()-want) > 1e-10 || g.Diameter() != side {
		t.Errorf("σ₂ = %v, want %v; error %v", g.Sigma2(), want, err)
	}
}

func TestBadGraphsAreRefused(t *testing.T) {
	_, apart := NewGraph(5, [][2]int{{0, 3}, {1, 2}, {2, 2}})
	_, outside := NewGraph(2, [][2]int{{0, 2}})
	_, hopeless := ErdosRenyi(30, 0, 1)
	for want, err := range map[string]error{"{0, 3}, {1, 2}, {4}": apart, "0 to 1": outside, "raise the probability": hopeless} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
