package dprgd_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgd"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/numeric/optim/optimtest"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// Two agents pull a unit vector their own ways. DPRGD nears the compromise as its step vanishes.
func ExampleNew() {
	pulls := [][]float64{{3, 0}, {0, 4}}
	graph, _ := comm.Topology("path", 2)
	err := comm.RunLocal(2, func(t comm.Transport) error {
		network, err := comm.NewNetwork(t, graph)
		if err != nil {
			return err
		}
		problem := manifold.Func(func(dst, x *mat.Dense) float64 {
			dst.Scale(-1, mat.NewDense(2, 1, pulls[t.Rank()]))
			return mat.Dot(dst.ColView(0), x.ColView(0))
		})
		method := dprgd.New(dprgd.Config{Manifold: manifold.NewSphere(2, 1), Problem: problem, Network: network})
		for k := 0; k < 2000 && err == nil; k++ {
			err = method.Step(k)
		}
		if t.Rank() == 0 {
			fmt.Printf("%.1f\n", mat.Col(nil, 0, method.Point()))
		}
		return err
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: [0.6 0.8]
}

func TestTrajectoriesEqualADenseSimulation(t *testing.T) {
	for name, build := range map[string]func(dprgd.Config) *dprgd.Method{"dprgd": dprgd.New, "drdgd": dprgd.NewRetracted} {
		optimtest.Simulate(t, name, func(c dprgt.Config) spmd.Method {
			return build(dprgd.Config{Manifold: c.Manifold, Problem: c.Problem, Network: c.Network, Start: c.Start, Rounds: c.Rounds, Step: c.Step})
		})
	}
}
