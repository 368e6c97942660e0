package solvekit

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/progress"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
)

// Graphs are the names that --graph knows.
var Graphs = []string{"ring", "er", "complete", "star", "path", "torus", "exponential"}

// Graph is the flags that say who talks to whom.
type Graph struct {
	Name     string // or the path of an edge list
	EdgeProb float64
	given    bool
}

// DefaultGraph is the paper's.
var DefaultGraph = Graph{Name: "ring", EdgeProb: 0.6}

// IsFile reports whether the graph is an edge list.
func (g *Graph) IsFile() bool { return !slices.Contains(Graphs, g.Name) }

// Flags declares --graph and what goes with it.
func (g *Graph) Flags() []option.Flag {
	return []option.Flag{{
		Name: "graph", Head: option.Network, Value: option.Path(&g.Name, Graphs...), Given: &g.given,
		Usage: "who talks to whom: the `NAME` " + option.Either(Graphs) +
			"; or a file of edges, with agents counted from 0",
	}, {
		Name: "edge-prob", Head: option.Network, Value: option.Float(&g.EdgeProb),
		Range: &option.Range{High: 1, Says: "must lie between 0 and 1"},
		Usage: "chance of each edge in the er graph",
		Means: func() any {
			if g.Name != "er" {
				return nil
			}
			return g.EdgeProb
		},
	}}
}

// Build returns the graph on n agents.
func (g *Graph) Build(n int, seed uint64, log *progress.Log) (*comm.Graph, error) {
	edges := 32 * float64(n) // more than any sparse graph has
	switch pairs := float64(n) * float64(n) / 2; g.Name {
	case "complete":
		edges = pairs
	case "er":
		edges = min(g.EdgeProb, 1) * pairs
	}
	if err := memory.Check(fmt.Sprintf("the %s graph on %d agents", g.Name, n), 64*edges); err != nil {
		return nil, err
	}
	switch {
	case g.Name == "er":
		return comm.ErdosRenyi(n, g.EdgeProb, seed)
	case g.IsFile():
		return readGraph(g.Name, n, log)
	}
	graph, err := comm.Topology(g.Name, n)
	if err == nil && g.Name == "ring" && !g.given && n >= longRing {
		warnOfRing(graph, log)
	}
	return graph, err
}

// longRing is the number of agents from which a sum takes about four times the rounds on a ring.
const longRing = 48

func warnOfRing(ring *comm.Graph, log *progress.Log) {
	if log == nil {
		return
	}
	if other, err := comm.Topology("exponential", ring.Agents()); err == nil {
		log.Printf("the default graph is a ring, on which %d agents need at least %d rounds to agree; "+
			"--graph exponential needs %d, and will be much faster", ring.Agents(), ring.Rounds(1), other.Rounds(1))
	}
}

func readGraph(path string, n int, log *progress.Log) (*comm.Graph, error) {
	if _, err := os.Stat(path); err != nil {
		return nil, fault.Input("--graph %s is neither a graph's name nor a file: use %s, or an edge list",
			path, strings.Join(Graphs, ", "))
	}
	list, read, err := datafile.ReadEdges(path, n)
	if err != nil {
		return nil, err
	}
	log.Read(read)
	g, err := comm.NewGraph(n, list)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return g, nil
}
