// This program checks every call of the transport on messages of each length up to 50, or of the one given.
package main

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
)

// pattern has a period that no piece's length shares.
func pattern[T byte | float64](rank, length int) []T {
	values := make([]T, length)
	for k := range values {
		values[k] = T((k + rank) % 251)
	}
	return values
}

func check(t comm.Transport, length int) error {
	me, last := t.Rank(), t.Size()-1
	next, previous := (me+1)%t.Size(), (me+last)%t.Size()
	values, inbox := pattern[float64](me, length/8), make([]float64, length/8)
	t.Exchange(values, []int{next}, [][]float64{inbox}, []int{previous}, nil)
	right := map[string]bool{"Exchange": slices.Equal(inbox, pattern[float64](previous, length/8))}
	if me != last {
		clear(values)
	}
	t.Reduce(values, comm.Sum)
	right["Reduce"] = slices.Equal(values, pattern[float64](last, length/8))
	mine := pattern[byte](me, length)
	right["Broadcast"] = bytes.Equal(t.Broadcast(mine), pattern[byte](0, length))
	for rank, part := range t.Gather(mine[:length/(me+1)]) {
		right[fmt.Sprint("Gather from ", rank)] = bytes.Equal(part, pattern[byte](rank, length/(rank+1)))
	}
	if me == 0 {
		t.Send(last, mine)
	} else if me == last {
		right["Receive"] = bytes.Equal(t.Receive(0, nil), pattern[byte](0, length))
	}
	for call, ok := range right {
		if !ok {
			return fmt.Errorf("%s of %d bytes is wrong on rank %d", call, length, me)
		}
	}
	return nil
}

// checkGraphs sums over networks of which only the last has the graph that MPI knows.
func checkGraphs(t comm.Transport) error {
	var networks []*comm.Network
	for _, name := range []string{"complete", "path", "path"} {
		g, _ := comm.Topology(name, t.Size())
		network, _ := comm.NewNetwork(t, g)
		networks = append(networks, network)
	}
	for k, network := range networks {
		count := []float64{1}
		if network.Sum(count); int(count[0]) != t.Size() {
			return fmt.Errorf("network %d counts %v agents", k, count[0])
		}
	}
	return nil
}

func main() {
	least, most := 0, 50
	if len(os.Args) > 1 {
		most, _ = strconv.Atoi(os.Args[1])
		least = most
	}
	if mpi.Run(func(t comm.Transport) error {
		for length := least; length <= most; length++ {
			if err := check(t, length); err != nil {
				return err
			}
		}
		if err := checkGraphs(t); err != nil {
			return err
		}
		if t.Sync(); t.Rank() == 0 {
			fmt.Println("all arrived")
		}
		return nil
	}) != nil {
		os.Exit(1)
	}
}
