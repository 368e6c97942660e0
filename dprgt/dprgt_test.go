package dprgt_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/numeric/optim/optimtest"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// Two agents pull a unit vector their own ways, and step until their common estimate says that it has settled.
func ExampleNewAccelerated() {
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
		method := dprgt.NewAccelerated(dprgt.Config{Manifold: manifold.NewSphere(2, 1), Problem: problem,
			Network: network})
		for k := 0; method.Stationarity() > 1e-9 && err == nil; k++ {
			err = method.Step(k)
		}
		if t.Rank() == 0 {
			fmt.Printf("%.6f by %s mixing\n", mat.Col(nil, 0, method.Point()), method.Mixing())
		}
		return err
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: [0.600000 0.800000] by exact mixing
}

func TestTrajectoriesEqualADenseSimulation(t *testing.T) {
	optimtest.Simulate(t, "dprgt", func(c dprgt.Config) spmd.Method { return dprgt.New(c) })
	optimtest.Simulate(t, "drgta", func(c dprgt.Config) spmd.Method { return dprgt.NewRetracted(c) })
	optimtest.Simulate(t, "rextra", func(c dprgt.Config) spmd.Method { return dprgt.NewRextra(c) })
}
