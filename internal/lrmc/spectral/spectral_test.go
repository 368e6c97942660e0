package spectral

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
)

func onGraph(t *testing.T, name string, agents int, body func(*comm.Network)) {
	t.Helper()
	g, _ := comm.Topology(name, agents)
	if err := comm.RunLocal(agents, func(transport comm.Transport) error {
		network, err := comm.NewNetwork(transport, g)
		body(network)
		return err
	}); err != nil {
		t.Fatal(err)
	}
}

func TestARoughSumHasFiveDigitsAtHalfTheTraffic(t *testing.T) {
	for _, scale := range []float64{0, 1e-200, 1, 1e200} {
		onGraph(t, "ring", 6, func(network *comm.Network) {
			rows := optim.NewSlice(network, 1001, true)
			exact, rough := rows.Room(4), rows.Room(4)
			dense.NewStream(uint64(network.Rank()), "rough").Normal(exact)
			exact[0], exact[len(exact)-1] = 5, -5 // The largest, with one sign on every agent.
			floats.Scale(scale, exact)
			copy(rough, exact)
			rows.Reduce(exact, 4)
			whole := network.Traffic().Bytes
			reduceRoughly(rows, rough, 4)
			miss, sent := floats.Distance(rows.Of(rough, 4), rows.Of(exact, 4), math.Inf(1)), network.Traffic().Bytes-whole
			if !(miss <= 1e-5*scale) || scale > 0 && sent > whole*51/100 {
				t.Errorf("at scale %g it is %g off, and sent %d bytes for %d", scale, miss, sent, whole)
			}
		})
	}
}

// A matrix that is seen whole has no excess and even weights, so the start is its top singular vectors.
func TestTheStartSpansTheTopSingularVectors(t *testing.T) {
	const d, cols = 9001, 12
	truth := manifold.Random(manifold.NewStiefel(d, 2), 1)
	for _, rank := range []int{2, 3} { // The second is above that of the data.
		for _, agents := range []int{1, 4, 6} {
			onGraph(t, "exponential", agents, func(network *comm.Network) {
				a := kernel.Sparse{Start: []int{0}}
				for j := network.Rank(); j < cols; j += agents {
					for i := range d {
						value := 3*math.Sin(float64(j))*truth.At(i, 0) + math.Cos(float64(j))*truth.At(i, 1)
						a.Index, a.Value = append(a.Index, int32(i)), append(a.Value, value)
					}
					a.Start = append(a.Start, len(a.Index))
				}
				x, _, err := Start(a, Seen(a, d, network), rank, network, 1)
				var gram mat.Dense
				gram.Mul(x.T(), x)
				miss := manifold.Distance(mat.DenseCopyOf(x.Slice(0, d, 0, 2)), truth)
				if err != nil || !(miss < 1e-4) || !mat.EqualApprox(&gram, dense.Identity(rank), 1e-13) {
					t.Errorf("rank %d on %d agents: %g from the truth, or not orthonormal (%v)", rank, agents, miss, err)
				}
			})
		}
	}
}
