package optim

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
)

// Some agents own no row here, and the momentum is restored from its parts at every step.
func TestADividedMomentumGivesTheDirectionsOfAWholeOne(t *testing.T) {
	const rows, width = 7, 3
	for name, agents := range map[string]int{"ring": 3, "exponential": 6, "star": 9} {
		graph, _ := comm.Topology(name, agents)
		err := comm.RunLocal(agents, func(transport comm.Transport) error {
			network, _ := comm.NewNetwork(transport, graph)
			slice, stream := NewSlice(network, rows, true), dense.NewStream(1, "test")
			whole, divided := NewSlice(network, rows, false).Momentum(width, Depth), slice.Momentum(width, Depth)
			for k := range 2 * Depth {
				step, change, want := slice.Room(width), slice.Room(width), slice.Room(width)
				stream.Normal(step)
				stream.Normal(change)
				floats.AddScaled(change, 3, step)
				stream.Normal(want)
				got := slice.Room(width)
				floats.ScaleTo(got, 1/float64(agents), want)
				slice.Reduce(got, width)

				whole.Remember(step, change, floats.Dot(step, change))
				whole.RemoveExplained(want)
				whole.AddSteps(want)
				step, change = slice.Of(step, width), slice.Of(change, width)
				divided.Remember(step, change, slice.Dots(step, change)[0])
				divided.RemoveExplained(slice.Of(got, width))
				divided.AddSteps(slice.Of(got, width))
				if slice.Spread(got, width); !floats.EqualApprox(got, want, 1e-12) {
					t.Errorf("%s, step %d: %v, want %v", name, k, got, want)
				}
				state := slices.Concat(divided.Parts()...)
				divided = slice.Momentum(width, Depth)
				if rest, ok := divided.Restore(state); !ok || len(rest) > 0 {
					t.Errorf("%s, step %d: %d values are left of the state", name, k, len(rest))
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
