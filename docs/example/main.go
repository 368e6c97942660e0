// Agents estimate one rotation of space. Each has seen a few directions before
// and after it, with noise, and keeps them to itself.
//
//	CC=mpicc go build && ./rotation -agents 8 && mpirun -np 8 ./rotation
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// sightings is f_i(x) = ½‖x·before − after‖².
type sightings struct{ before, after *mat.Dense }

func (s sightings) Evaluate(dst, x *mat.Dense) float64 {
	var miss mat.Dense
	miss.Mul(x, s.before)
	miss.Sub(&miss, s.after)
	dst.Mul(&miss, s.before.T())
	norm := miss.Norm(2)
	return norm * norm / 2
}

func observe(truth *mat.Dense, agent int) sightings {
	random := rand.New(rand.NewPCG(1, uint64(agent)))
	s := sightings{mat.NewDense(3, 4, nil), new(mat.Dense)}
	s.before.Apply(func(_, _ int, _ float64) float64 { return random.NormFloat64() }, s.before)
	s.after.Mul(truth, s.before)
	s.after.Apply(func(_, _ int, v float64) float64 { return v + 0.01*random.NormFloat64() }, s.after)
	return s
}

// agent is what every agent runs.
func agent(t comm.Transport) error {
	rotations := manifold.NewRotations(3)
	truth := manifold.Random(rotations, 3)
	problem := observe(truth, t.Rank())
	if err := manifold.CheckGradient(rotations, problem, 1); err != nil {
		return err
	}
	t.Sync()

	state, err := spmd.Minimize(rotations, problem, nil, &spmd.Options{Transport: t})
	if err == nil && t.Rank() == 0 {
		truth.Sub(truth, state.Sample.Point)
		fmt.Printf("%s in %d iterations, %.6f from the true rotation\n", state.Status, state.Iteration, truth.Norm(2))
	}
	return err
}

func main() {
	agents := flag.Int("agents", 0, "run this many agents in one process, rather than one in each MPI rank")
	flag.Parse()
	if *agents == 0 {
		if mpi.Run(agent) != nil { // It has printed the error.
			os.Exit(1)
		}
	} else if err := comm.RunLocal(*agents, agent); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
