package comm

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"dprg-mpi/internal/message/fault"
)

// Graph is a connected undirected graph of agents with its Metropolis weights W.
// It is immutable, and its memory follows its edges.
type Graph struct {
	neighbours [][]int // ascending
	diameter   int
	centre     int     // the root of the spanning tree
	second     float64 // the largest eigenvalue of W after 1
	least      float64 // the smallest eigenvalue of W

	surveyed sync.Once
	routes   layout
}

// NewGraph returns the graph on agents 0 to n-1 with the given edges. Repeated
// edges and loops are ignored. A disconnected graph is refused.
func NewGraph(n int, edges [][2]int) (*Graph, error) {
	return build(n, edges, false)
}

// build makes a graph; uniform promises that it looks the same from every agent.
func build(n int, edges [][2]int, uniform bool) (*Graph, error) {
	g, err := link(n, edges)
	if err != nil {
		return nil, err
	}
	if parts := g.parts(); len(parts) > 1 {
		return nil, fault.Input("the graph falls into %d parts that cannot agree, %s: add edges between them", len(parts), nameParts(parts))
	}
	g.measure(uniform)
	g.second, g.least = g.extremeEigenvalues()
	return g, nil
}

func link(n int, edges [][2]int) (*Graph, error) {
	if n < 1 {
		return nil, fault.Input("a graph needs at least 1 agent, not %d", n)
	}
	g := &Graph{neighbours: make([][]int, n)}
	for _, edge := range edges {
		i, j := edge[0], edge[1]
		if min(i, j) < 0 || max(i, j) >= n {
			return nil, fault.Input("edge (%d, %d) is outside the graph, whose agents are 0 to %d", i, j, n-1)
		}
		if i != j {
			g.neighbours[i] = append(g.neighbours[i], j)
			g.neighbours[j] = append(g.neighbours[j], i)
		}
	}
	for i, list := range g.neighbours {
		slices.Sort(list)
		g.neighbours[i] = slices.Clip(slices.Compact(list))
	}
	return g, nil
}

// Agents is the number of agents.
func (g *Graph) Agents() int { return len(g.neighbours) }

// Neighbours lists the neighbours of agent i in ascending order. Do not modify it.
func (g *Graph) Neighbours(i int) []int { return g.neighbours[i] }

// Edges lists every edge once, lower agent first, in ascending order.
func (g *Graph) Edges() [][2]int {
	edges := [][2]int{}
	for i, list := range g.neighbours {
		for _, j := range list {
			if i < j {
				edges = append(edges, [2]int{i, j})
			}
		}
	}
	return edges
}

// Diameter is the largest number of edges between two agents.
func (g *Graph) Diameter() int { return g.diameter }

// Spectrum returns the smallest and the largest eigenvalue of W on the vectors
// that sum to zero. Both are 0 for a single agent.
func (g *Graph) Spectrum() (least, second float64) { return g.least, g.second }

// Sigma2 is the second largest singular value of W: the factor by which a round
// of mixing shrinks disagreement.
func (g *Graph) Sigma2() float64 { return max(g.second, -g.least) }

// weight is W_ij for neighbours i and j.
func (g *Graph) weight(i, j int) float64 {
	return 1 / float64(1+max(len(g.neighbours[i]), len(g.neighbours[j])))
}

// search visits, breadth first, the agents that the roots reach and that have no
// parent yet (-1). It returns them in that order; a root is its own parent.
func (g *Graph) search(parent []int, roots ...int) []int {
	for _, root := range roots {
		parent[root] = root
	}
	order := slices.Clone(roots)
	for next := 0; next < len(order) && len(order) < len(parent); next++ {
		for _, j := range g.neighbours[order[next]] {
			if parent[j] < 0 {
				parent[j] = order[next]
				order = append(order, j)
			}
		}
	}
	return order
}

// farthest returns a shortest path to root from an agent as far from it as any.
func (g *Graph) farthest(root int) (longest []int) {
	parent := slices.Repeat([]int{-1}, g.Agents())
	order := g.search(parent, root)
	for i := order[len(order)-1]; i != root; i = parent[i] {
		longest = append(longest, i)
	}
	return append(longest, root)
}

// measure finds the diameter and an agent near the centre.
func (g *Graph) measure(uniform bool) {
	path := g.farthest(g.farthest(0)[0])
	g.diameter, g.centre = len(path)-1, path[len(path)/2]
	if uniform || len(g.Edges()) == g.Agents()-1 {
		return // Two searches are exact for these, and for trees.
	}
	radius := g.Agents()
	for i := range g.Agents() {
		path = g.farthest(i)
		g.diameter = max(g.diameter, len(path)-1)
		if len(path)-1 < radius {
			radius, g.centre = len(path)-1, i
		}
	}
}

func (g *Graph) parts() [][]int {
	var parts [][]int
	parent := slices.Repeat([]int{-1}, g.Agents())
	for i := range parent {
		if parent[i] < 0 {
			parts = append(parts, g.search(parent, i))
		}
	}
	return parts
}

func nameParts(parts [][]int) string {
	const most = 8
	shorten := func(words []string, total int) string {
		if total > most {
			words = append(words, fmt.Sprintf("and %d more", total-most))
		}
		return strings.Join(words, ", ")
	}
	var names []string
	for _, part := range parts[:min(len(parts), most)] {
		slices.Sort(part)
		var members []string
		for _, i := range part[:min(len(part), most)] {
			members = append(members, fmt.Sprint(i))
		}
		names = append(names, "{"+shorten(members, len(part))+"}")
	}
	return shorten(names, len(parts))
}
