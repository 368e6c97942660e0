package comm

import (
	"math"
	"math/rand/v2"

	"dprg-mpi/internal/message/fault"
)

// Topology returns a standard graph on n agents:
//
//	ring, path   i is joined to i+1, with and without wrapping around
//	star         0 is joined to all others
//	complete     all pairs
//	torus        the squarest a x b grid with ab = n, wrapped; a ring for prime n
//	exponential  i is joined to i ± 1, 2, 4, ... modulo n
func Topology(name string, n int) (*Graph, error) {
	var joined func(i int, to func(j int))
	switch name {
	case "ring":
		joined = func(i int, to func(int)) { to((i + 1) % n) }
	case "path":
		joined = func(i int, to func(int)) { to(max(i-1, 0)) }
	case "star":
		joined = func(_ int, to func(int)) { to(0) }
	case "complete":
		joined = func(i int, to func(int)) {
			for j := range i {
				to(j)
			}
		}
	case "torus":
		width := max(int(math.Sqrt(float64(n))), 1)
		for n%width != 0 {
			width--
		}
		joined = func(i int, to func(int)) {
			to(i - i%width + (i+1)%width)
			to((i + width) % n)
		}
	case "exponential":
		joined = func(i int, to func(int)) {
			for hop := 1; hop < n; hop *= 2 {
				to((i + hop) % n)
			}
		}
	default:
		return nil, fault.Input("no graph is named %q: use ring, path, star, complete, torus or exponential", name)
	}
	var edges [][2]int
	for i := range n {
		joined(i, func(j int) { edges = append(edges, [2]int{i, j}) })
	}
	return build(n, edges, name != "path" && name != "star")
}

// ErdosRenyi returns a random graph in which each pair of the n agents is an
// edge with probability p, drawn again until it is connected.
func ErdosRenyi(n int, p float64, seed uint64) (*Graph, error) {
	const draws = 1000
	if !(p >= 0 && p <= 1) {
		return nil, fault.Input("an edge probability lies between 0 and 1, and %v does not", p)
	}
	random := rand.New(rand.NewPCG(seed, 0x6772617068))
	var parts [][]int
	for range draws {
		edges := drawEdges(n, p, random)
		g, err := link(n, edges)
		if err != nil {
			return nil, err
		}
		if parts = g.parts(); len(parts) == 1 {
			return NewGraph(n, edges)
		}
	}
	return nil, fault.Input("%d random graphs on %d agents with edge probability %g were all disconnected, the last into the parts %s: raise the probability to about %.2g",
		draws, n, p, nameParts(parts), min(1, 2*math.Log(float64(n))/float64(n)))
}

// drawEdges jumps from one edge to the next, so that its cost follows the edges.
func drawEdges(n int, p float64, random *rand.Rand) (edges [][2]int) {
	if p == 0 {
		return nil
	}
	for i := range n {
		for j := -1.0; ; {
			j += 1 + math.Floor(-random.ExpFloat64()/math.Log1p(-p))
			if j >= float64(i) {
				break
			}
			edges = append(edges, [2]int{int(j), i})
		}
	}
	return edges
}
