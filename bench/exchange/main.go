// Command exchange times the exchange of one mixing round on a ring, as
// ../c/exchange.c does in plain C. Its arguments are VALUES and ROUNDS.
package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
)

func exchange(t comm.Transport) error {
	var values, rounds int
	if _, err := fmt.Sscan(strings.Join(os.Args[1:], " "), &values, &rounds); err != nil {
		return fmt.Errorf("usage: exchange VALUES ROUNDS: %w", err)
	}
	ring, err := comm.Topology("ring", t.Size())
	if err != nil {
		return err
	}
	peers, message := ring.Neighbours(t.Rank()), make([]float64, values)
	inbox := [][]float64{make([]float64, values), make([]float64, values)}

	t.Sync()
	began := time.Now()
	for round := range rounds {
		for k := range message {
			message[k] = float64(round)
		}
		t.Exchange(message, peers, inbox, peers, nil)
	}
	if t.Rank() == 0 {
		fmt.Printf("{\"seconds\": {\"solve\": %g}}\n", time.Since(began).Seconds())
	}
	return nil
}

func main() {
	if mpi.Run(exchange) != nil {
		os.Exit(1)
	}
}
