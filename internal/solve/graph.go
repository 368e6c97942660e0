package solve

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/progress"
)

// Graphs are the names that --graph knows.
var Graphs = []string{"ring", "er", "complete", "star", "path", "torus", "exponential"}

// NewGraph returns the graph that the options name, on n agents.
func NewGraph(o Options, n int, log *progress.Log) (*comm.Graph, error) {
	edges := 32 * float64(n) // more than any sparse graph has
	switch pairs := float64(n) * float64(n) / 2; o.Graph {
	case "complete":
		edges = pairs
	case "er":
		edges = min(o.EdgeProb, 1) * pairs
	}
	if err := datafile.CheckMemory(fmt.Sprintf("the %s graph on %d agents", o.Graph, n), 64*edges); err != nil {
		return nil, err
	}
	switch {
	case o.Graph == "er":
		return comm.ErdosRenyi(n, o.EdgeProb, o.Seed)
	case slices.Contains(Graphs, o.Graph):
		return comm.Topology(o.Graph, n)
	}
	if _, err := os.Stat(o.Graph); err != nil {
		return nil, fault.Input("--graph %s is neither a graph's name nor a file: use %s, or an edge list", o.Graph, strings.Join(Graphs, ", "))
	}
	list, read, err := datafile.ReadEdges(o.Graph, n)
	if err != nil {
		return nil, err
	}
	log.Read(read)
	g, err := comm.NewGraph(n, list)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.Graph, err)
	}
	return g, nil
}

// TheoremSteps returns the least t that the paper's theorems on consensus, DPRGD
// and DPRGT ask for. The manifold is 1-proximally smooth, so γ = 1/2, and its
// diameter ζ is 2√r.
func TheoremSteps(g *comm.Graph, r int) (consensus, dprgd, dprgt int) {
	steps := func(shrink float64) int { return max(1, int(math.Ceil(math.Log(shrink)/math.Log(g.Sigma2())))) }
	root := math.Sqrt(float64(g.Agents()))
	stay := steps(0.5 / (24 * root * 2 * math.Sqrt(float64(r))))
	dprgd, dprgt = max(stay, steps(0.5)), max(stay, steps(1/(4*root)))
	if g.Sigma2() == 0 {
		return 1, 1, 1
	}
	return dprgd + 1, dprgd, dprgt
}
