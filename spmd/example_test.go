package spmd_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// nearness is ½‖x − target‖².
func nearness(target ...float64) manifold.Func {
	return func(dst, x *mat.Dense) float64 {
		dst.Sub(x, mat.NewDense(len(target), 1, target))
		return dst.Norm(2) * dst.Norm(2) / 2
	}
}

// The unit vector nearest to (3, 4).
func ExampleMinimize() {
	state, err := spmd.Minimize(manifold.NewSphere(2, 1), nearness(3, 4), nil, nil)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%s at %.6f\n", state.Status, mat.Col(nil, 0, state.Sample.Point))
	// Output: converged at [0.600000 0.800000]
}

// Three agents, each with a target of its own, run the paper's DPRGT with an automatic step.
func ExampleMinimize_agents() {
	targets := [][]float64{{3, 0}, {0, 1}, {0, 3}}
	err := comm.RunLocal(3, func(t comm.Transport) error {
		options := &spmd.Options{Transport: t, Algorithm: "dprgt"}
		state, err := spmd.Minimize(manifold.NewSphere(2, 1), nearness(targets[t.Rank()]...), nil, options)
		if err == nil && t.Rank() == 0 {
			fmt.Printf("%s at %.6f\n", state.Status, mat.Col(nil, 0, state.Sample.Point))
		}
		return err
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: converged at [0.600000 0.800000]
}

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
