package mpi_test

import (
	"fmt"
	"os"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
)

// Under mpirun every rank is an agent. Without a launcher, as here, there is one.
func ExampleRun() {
	err := mpi.Run(func(t comm.Transport) error {
		graph, err := comm.Topology("exponential", t.Size())
		if err != nil {
			return err
		}
		network, err := comm.NewNetwork(t, graph)
		if err != nil {
			return err
		}
		count := []float64{1}
		if network.Sum(count); t.Rank() == 0 {
			fmt.Println("agents:", count[0])
		}
		return nil
	})
	if err != nil { // Run has printed it.
		os.Exit(1)
	}
	// Output: agents: 1
}
