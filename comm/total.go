package comm

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/node/memory"
)

func (op Op) apply(dst, values []float64) {
	if op == Sum {
		floats.Add(dst[:len(values)], values)
		return
	}
	for k, v := range values {
		dst[k] = max(dst[k], v)
	}
}

// Total replaces values by their sums over all agents. It is a collective, for
// diagnostics only; Network.Sum is the one that keeps to the graph.
//
// Its bits do not depend on the transport's order of addition: each value is
// cut into a high and a low part, on grids coarse enough that neither sum rounds.
func (n *Network) Total(values []float64) {
	const longest = 1 << 16 // A piece takes twice its room again.
	for at := 0; at < len(values) && n.Size() > 1; at += longest {
		n.total(values[at:min(at+longest, len(values))])
	}
}

func (n *Network) total(values []float64) {
	parts := resize(&n.parts, 2*len(values))
	high, low := parts[:len(values)], parts[len(values):]
	for k, v := range values {
		high[k] = math.Abs(v)
		if math.IsNaN(v) { // MPI leaves the maximum of a NaN open.
			high[k] = math.Inf(1)
		}
	}
	n.transport.Reduce(high, Max)

	const exponentBits = 0x7ff << 52
	headroom := math.Ldexp(1, bits.Len(uint(n.Size()))+1)
	for k, v := range values {
		// Adding and removing a large number rounds v to that number's last place.
		coarse := 1.5 * headroom * math.Float64frombits(math.Float64bits(high[k])&exponentBits)
		fine := coarse * headroom * 0x1p-52
		high[k] = (v + coarse) - coarse
		low[k] = (v - high[k] + fine) - fine
	}
	n.transport.Reduce(parts, Sum)
	for k := range values {
		values[k] = high[k] + low[k]
	}
}

// resize returns *buffer at the given length, allocating only to grow it.
func resize(buffer *[]float64, length int) []float64 {
	if cap(*buffer) < length {
		*buffer = memory.Make[float64](length)
	}
	*buffer = (*buffer)[:length]
	return *buffer
}
