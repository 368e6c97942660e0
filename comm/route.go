package comm

import (
	"math/bits"
	"slices"
)

// The cost model by which a sum picks its route. Its unit is the time to send one
// value. The figures are nominal, since every agent must make the same choice, and
// the same on any machine.
const (
	valueTime = 8 / 3.2e9 // seconds
	latency   = 2000      // of a round: 5 µs
	posting   = 250       // of each message that an agent handles in turn
	crowding  = 4         // the weight of an agent's mean traffic, for the link that it shares with others
)

type way int

const (
	byHubs way = iota
	byPairs
	byRing
)

// A route is one way to combine all agents' values.
type route struct {
	way          way
	hubs, pieces int
	length       int // of the message, padded to whole pieces
	rounds       int
	cost         float64
}

// price completes a route whose longest chain has so many messages and copies of
// the values, and on which the mean agent sends so many copies.
func (r route) price(length int, messages int, chain, sent float64) route {
	r.length = (length + r.pieces - 1) / r.pieces * r.pieces
	r.cost = cost(r.rounds, messages, r.length, chain, sent)
	return r
}

// The conversions keep a compiler from fusing, which would round differently on another processor.
func cost(rounds, messages, length int, chain, sent float64) float64 {
	return float64(latency*rounds+posting*messages) + float64(float64(length)*(chain+float64(crowding*sent)))
}

// route returns the cheapest way to combine length values.
func (g *Graph) route(length int) route {
	layout, agents := g.layout(), g.Agents()
	n := float64(agents)
	floor := 2 * (n - 1) / n
	var best route
	consider := func(r route) {
		if best.length == 0 || r.cost < best.cost {
			best = r
		}
	}
	for _, m := range layout.meetings {
		consider(route{way: byHubs, hubs: m.hubs, pieces: 1, rounds: m.rounds}.
			price(length, m.messages, float64(m.messages), float64(agents-m.hubs+m.hubs*(agents-1))/n))
	}
	for tree, pieces := layout.meetings[0], 2; pieces <= 64; pieces *= 2 {
		messages := tree.messages + 2*(pieces-1)*tree.gather.widest
		consider(route{way: byHubs, hubs: 1, pieces: pieces, rounds: tree.rounds + 2*(pieces-1)}.
			price(length, messages, float64(messages)/float64(pieces), floor))
	}
	if layout.circles() {
		consider(route{way: byRing, pieces: agents, rounds: 2 * (agents - 1)}.price(length, 2*(agents-1), floor, floor))
	}
	core := hypercube(agents)
	for halvings, levels := 0, bits.Len(uint(core))-1; layout.pairs && halvings < levels; halvings++ {
		r := route{way: byPairs, pieces: 1 << halvings, rounds: levels + halvings}
		chain := 2 + float64(levels-halvings-2)/float64(r.pieces)
		sent := (float64(chain*float64(core)) + float64(2*(agents-core))) / n
		if agents > core {
			r.rounds, chain = r.rounds+2, chain+2
		}
		consider(r.price(length, r.rounds, chain, sent))
	}
	return best
}

// Cost estimates the seconds that mixing length values takes on a nominal cluster:
// by Mean, and by Accelerate at the degree that shrinks disagreement by shrink.
// It serves to compare ways of mixing, and graphs.
func (g *Graph) Cost(length int, shrink float64) (mean, accelerate float64) {
	if g.Agents() == 1 {
		return 0, 0
	}
	rounds, most, all := g.degree(shrink), 0, 0
	for _, list := range g.neighbours {
		most, all = max(most, len(list)), all+len(list)
	}
	return valueTime * g.route(length+1).cost,
		valueTime * cost(rounds, rounds*most, length+1, float64(rounds*most), float64(rounds*all)/float64(g.Agents()))
}

// Rounds is the number of rounds in a Sum, Max or Mean of length values.
func (g *Graph) Rounds(length int) int { return g.route(length + 1).rounds }

// hypercube is the largest power of two that is at most n.
func hypercube(n int) int { return 1 << (bits.Len(uint(n)) - 1) }

// layout is what a graph offers to routes.
type layout struct {
	spans    [][2]int  // each agent's place in a walk of the spanning tree, and the place after its subtree
	ring     bool      // i is joined to i + 1, and the last to 0
	pairs    bool      // i is joined to all that pairing needs
	meetings []meeting // at 1, 2, 4, ... hubs
	spreads  []forest  // the shortest paths from each hub
}

// circles reports whether going round the ring is worth a thought. Where agents can
// pair up it saves only the two hops of folding, and risks n rounds for log n on a slow network.
func (l *layout) circles() bool { return l.ring && (!l.pairs || len(l.spans) < 8) }

func (g *Graph) layout() *layout {
	g.surveyed.Do(g.survey)
	return &g.routes
}

func (g *Graph) survey() {
	agents, core := g.Agents(), hypercube(g.Agents())
	joined := func(i, j int) bool {
		_, found := slices.BinarySearch(g.neighbours[i], j)
		return found
	}
	l := &g.routes
	l.ring, l.pairs = true, true
	for i := range agents {
		l.ring = l.ring && joined(i, (i+1)%agents)
		l.pairs = l.pairs && (i < core || joined(i, i-core))
		for bit := 1; bit < core && i < core; bit *= 2 {
			l.pairs = l.pairs && joined(i, i^bit)
		}
	}
	l.meetings, l.spreads = g.placeHubs()
	l.spans = g.walk(l.spreads[0])
}
