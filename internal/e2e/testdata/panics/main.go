// This program's rank 1 panics while the others wait for its message.
package main

import (
	"os"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
)

func main() {
	if mpi.Run(func(t comm.Transport) error {
		if t.Rank() == 1 {
			var missing *int
			*missing++
		}
		t.Receive(1, nil)
		return nil
	}) != nil {
		os.Exit(1)
	}
}
