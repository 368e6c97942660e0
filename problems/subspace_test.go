package problems

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
)

func TestARoughSumHasFiveDigitsAtHalfTheTraffic(t *testing.T) {
	g, _ := comm.Topology("exponential", 6)
	for _, scale := range []float64{0, 1e-200, 1e200} {
		if err := comm.RunLocal(6, func(transport comm.Transport) error {
			network, err := comm.NewNetwork(transport, g)
			exact := dense.Data(dense.NewStream(uint64(network.Rank()), "rough").Gaussian(40001, 1))
			exact[0], exact[len(exact)-1] = 5, -5 // The largest, with one sign on every agent.
			floats.Scale(scale, exact)
			rough := slices.Clone(exact)
			network.Sum(exact)
			whole := network.Traffic().Bytes
			sumRoughly(network, rough)
			if miss, sent := floats.Distance(rough, exact, math.Inf(1)),
				network.Traffic().Bytes-whole; !(miss <= 1e-5*scale) || scale > 0 && sent > whole*51/100 {
				t.Errorf("at scale %g it is %g off, and sent %d bytes for %d", scale, miss, sent, whole)
			}
			return err
		}); err != nil {
			t.Fatal(err)
		}
	}
}
