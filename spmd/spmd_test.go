package spmd_test

import (
	"runtime"
	"testing"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

var algorithms = []string{"dprgt-acc", "dprgt", "drgta", "rextra", "dprgd", "drdgd"}

func TestTheLoopAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector allocates")
	}
	g, _ := comm.Topology("complete", 2)
	for _, name := range algorithms {
		for _, kind := range []string{"pca", "lrmc"} {
			var mallocs [2]runtime.MemStats
			err := comm.RunLocal(2, func(transport comm.Transport) error {
				stiefel := manifold.NewStiefel(30, 3)
				var problem manifold.Problem = problems.NewPCA(stiefel,
					problems.NewScatter(dense.NewStream(uint64(transport.Rank()), "").Gaussian(50, 30)))
				if kind == "lrmc" {
					network, _ := comm.NewNetwork(transport, g)
					columns, _, _ := problems.SyntheticColumns{Rows: 30, Cols: 100, Rank: 3, Oversampling: 3}.Generate(transport.Rank(), 2)
					problem = problems.NewLRMC(columns, 3, 1, network)
				}
				o := spmd.Options{Transport: transport, Algorithm: name}
				if name != "dprgt-acc" {
					o.Step = func(int) float64 { return 1e-4 }
				}
				o.Settings = spmd.Settings{MaxIterations: 1000, Tolerance: -1, ReportEvery: 5,
					Observe: func(s *spmd.State) error {
						if transport.Rank() == 0 && s.Iteration%800 == 100 {
							runtime.ReadMemStats(&mallocs[s.Iteration/800])
						}
						return nil
					}}
				_, err := spmd.Minimize(stiefel, problem, nil, &o)
				return err
			})
			// The scheduler may allocate a few times on its own account.
			if count := mallocs[1].Mallocs - mallocs[0].Mallocs; err != nil || count > 20 {
				t.Errorf("%s on %s: %d allocations in 800 iterations; error %v", name, kind, count, err)
			}
		}
	}
}
