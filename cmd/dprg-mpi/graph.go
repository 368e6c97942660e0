package main

import (
	"encoding/json"
	"slices"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
)

// graphReport is the JSON of the graph command.
type graphReport struct {
	Graph     string         `json:"graph"`
	Agents    int            `json:"agents"`
	Degrees   []int          `json:"degrees"`
	Diameter  int            `json:"diameter"`
	Sigma2    float64        `json:"sigma_2"`
	LambdaMin float64        `json:"lambda_min"`
	TheoremT  map[string]int `json:"theorem_t"`
	Edges     [][2]int       `json:"edges"`
}

func (p *program) graphCommand() command {
	graph, rank, seed, agents, asJSON := solvekit.DefaultGraph, 5, uint64(1), p.transport.Size(), false
	flags := append(graph.Flags(),
		solvekit.RankFlag(&rank, "number of components, for the theorems"), solvekit.SeedFlag(&seed),
		jsonFlag(&asJSON, "print JSON, with the list of edges"),
		option.Flag{
			Name: "agents", Head: option.Network, Value: option.Int(&agents), Usage: "the number `N` of agents",
		})
	return command{
		name: "graph", usage: "describe a graph and how fast it mixes", flags: flags,
		examples: []string{"dprg-mpi graph --agents 64 --graph torus",
			"dprg-mpi graph --agents 8 --graph er --edge-prob 0.3 --json"},
		action: func(c *cli.Context) error {
			if err := require(c); err != nil {
				return err
			}
			if agents < 1 || rank < 1 {
				return fault.Input("--agents and --rank must be at least 1")
			}
			g, err := graph.Build(agents, seed, p.log)
			if err != nil {
				return err
			}
			consensus, dprgd, dprgt := algorithm.TheoremSteps(g, rank)
			r := graphReport{
				Graph: graph.Name, Agents: agents, Diameter: g.Diameter(), Sigma2: g.Sigma2(), Edges: g.Edges(),
				TheoremT: map[string]int{"consensus": consensus, "dprgd": dprgd, "dprgt": dprgt},
			}
			r.LambdaMin, _ = g.Spectrum()
			for i := range agents {
				r.Degrees = append(r.Degrees, len(g.Neighbours(i)))
			}
			if asJSON {
				return json.NewEncoder(p.stdout).Encode(r)
			}
			p.printf("graph       %s; agents: %d; edges: %d\n", r.Graph, agents, len(r.Edges))
			p.printf("degrees     %d to %d, mean %.3g\n", slices.Min(r.Degrees), slices.Max(r.Degrees),
				2*float64(len(r.Edges))/float64(agents))
			p.printf("diameter    %d\nsigma_2     %.10g\nlambda_min  %.10g\n", r.Diameter, r.Sigma2, r.LambdaMin)
			p.printf("theorems' t %d for consensus, %d for dprgd, %d for dprgt (Stiefel manifold, r = %d)\n",
				consensus, dprgd, dprgt, rank)
			return nil
		},
	}
}
