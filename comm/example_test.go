package comm_test

import (
	"fmt"

	"dprg-mpi/comm"
)

// Five agents on a ring average their ranks: roughly by two rounds of W, and then exactly.
func Example() {
	ring, _ := comm.Topology("ring", 5)
	err := comm.RunLocal(5, func(t comm.Transport) error {
		network, err := comm.NewNetwork(t, ring)
		if err != nil {
			return err
		}
		rough, exact := []float64{float64(t.Rank())}, []float64{float64(t.Rank())}
		network.Mix(rough, 2, nil)
		network.Mean(exact, 0)
		if t.Rank() == 0 {
			fmt.Printf("%.3f and %.3f, in %d rounds\n", rough[0], exact[0], network.Traffic().Rounds)
		}
		return nil
	})
	if err != nil {
		fmt.Println(err)
	}
	// Output: 1.667 and 2.000, in 5 rounds
}
