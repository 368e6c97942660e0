package spmd_test

import (
	"fmt"
	"maps"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// Three agents find the two main axes of their rows, which no one of them has.
func ExampleRun() {
	rows := [][]float64{{3, 0, 0}, {0, 2, 0}, {0, 0, 1}}
	graph, _ := comm.Topology("path", 3)
	err := comm.RunLocal(3, func(t comm.Transport) error {
		network, err := comm.NewNetwork(t, graph)
		if err != nil {
			return err
		}
		stiefel := manifold.NewStiefel(3, 2)
		problem := problems.NewPCA(stiefel, problems.NewScatter(mat.NewDense(1, 3, rows[t.Rank()])))
		method := dprgt.NewAccelerated(dprgt.Config{Manifold: stiefel, Problem: problem, Network: network, Start: manifold.Random(stiefel, 1)})
		state, err := spmd.Run(spmd.Agent{Network: network, Manifold: stiefel, Problem: problem, Method: method},
			spmd.Settings{MaxIterations: 100, Tolerance: 1e-8})
		if err == nil && t.Rank() == 0 {
			fmt.Printf("%s, with eigenvalues that sum to %.6f\n", state.Status, -2*3*state.Sample.Objective)
		}
		return err
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: converged, with eigenvalues that sum to 13.000000
}

func TestTheLoopAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector allocates")
	}
	all := maps.Clone(methods)
	all["dprgt-acc"] = func(c dprgt.Config) spmd.Method { c.Step = nil; return dprgt.NewAccelerated(c) }
	g, _ := comm.Topology("complete", 2)
	for name, build := range all {
		for _, kind := range []string{"pca", "lrmc"} {
			var mallocs [2]runtime.MemStats
			err := comm.RunLocal(2, func(transport comm.Transport) error {
				a := spmd.Agent{Manifold: manifold.NewStiefel(30, 3)}
				a.Network, _ = comm.NewNetwork(transport, g)
				a.Problem = problems.NewPCA(a.Manifold, problems.NewScatter(dense.NewStream(uint64(transport.Rank()), "").Gaussian(50, 30)))
				if kind == "lrmc" {
					columns, _, _ := problems.SyntheticColumns{Rows: 30, Cols: 100, Rank: 3, Oversampling: 3}.Generate(transport.Rank(), 2)
					a.Problem = problems.NewLRMC(columns, 3, 1, a.Network)
				}
				a.Method = build(dprgt.Config{
					Manifold: a.Manifold, Problem: a.Problem, Network: a.Network, Start: manifold.Random(a.Manifold, 1), Step: func(int) float64 { return 1e-4 },
				})
				_, err := spmd.Run(a, spmd.Settings{MaxIterations: 1000, ReportEvery: 5, Observe: func(s *spmd.State) error {
					if transport.Rank() == 0 && s.Iteration%800 == 100 {
						runtime.ReadMemStats(&mallocs[s.Iteration/800])
					}
					return nil
				}})
				return err
			})
			// The scheduler may allocate a few times on its own account.
			if count := mallocs[1].Mallocs - mallocs[0].Mallocs; err != nil || count > 20 {
				t.Errorf("%s on %s: %d allocations in 800 iterations; error %v", name, kind, count, err)
			}
		}
	}
}
