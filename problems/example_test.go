package problems_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// The objective is minus half the sum of the eigenvalues found.
func ExampleNewPCA() {
	rows := mat.NewDense(3, 3, []float64{3, 0, 0, 0, 2, 0, 0, 0, 1})
	stiefel := manifold.NewStiefel(3, 2)
	state, err := spmd.Minimize(stiefel, problems.NewPCA(stiefel, problems.NewScatter(rows)), nil, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%.6f\n", -2*state.Sample.Objective)
	// Output: 13.000000
}

// Four agents, each with a quarter of the columns, recover the subspace of a partly observed matrix.
func ExampleNewLRMC() {
	instance := problems.SyntheticColumns{Rows: 30, Cols: 200, Rank: 2, Oversampling: 5, Seed: 1}
	ring, _ := comm.Topology("ring", 4)
	err := comm.RunLocal(4, func(t comm.Transport) error {
		network, err := comm.NewNetwork(t, ring)
		if err != nil {
			return err
		}
		columns, truth, err := instance.Generate(t.Rank(), t.Size())
		if err != nil {
			return err
		}
		problem := problems.NewLRMC(columns, instance.Rank, 1, network)
		start, _, err := problem.Start(network, 1)
		if err != nil {
			return err
		}
		state, err := spmd.Minimize(manifold.NewStiefel(start.Dims()), problem, start,
			&spmd.Options{Transport: t, Graph: ring})
		if err == nil && t.Rank() == 0 {
			fmt.Printf("%s, %.5f from the truth\n", state.Status, manifold.Distance(state.Sample.Point, truth))
		}
		return err
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: converged, 0.00000 from the truth
}
