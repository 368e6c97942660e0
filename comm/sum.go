package comm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Sum replaces values by their sums over all agents, in a finite run of
// exchanges along edges. Every agent ends with the same bits. The order of
// addition depends on the graph and on the number of values, and on nothing else.
func (n *Network) Sum(values []float64) { copy(values, n.combine(values, len(values))) }

// Max replaces values by their maxima over all agents, found as Sum finds sums.
func (n *Network) Max(values []float64) { copy(values, n.combine(values, 0)) }

// Mean is finite-time mixing: it replaces values by their exact means, with the
// same bits on every agent. As in Accelerate, the last `shared` values are
// replaced by their maxima instead.
func (n *Network) Mean(values []float64, shared int) {
	summed := len(values) - shared
	result := n.combine(values, summed)
	floats.ScaleTo(values[:summed], 1/float64(n.Size()), result[:summed])
	copy(values[summed:], result[summed:])
}

// combine returns the sums of values[:summed] and the maxima of the rest, valid
// until the next call. The request to halt travels behind them.
func (n *Network) combine(values []float64, summed int) []float64 {
	if n.Size() == 1 {
		return values
	}
	r := n.graph.route(len(values) + 1)
	n.summed, n.stride = summed, r.length
	work := resize(&n.buffer, r.length*max(r.hubs, 1))
	n.work = work
	clear(work[copy(work, values):r.length])
	if !math.IsInf(n.haltAt, 1) {
		work[len(values)] = 1
	}
	switch r.way {
	case byPairs:
		n.halve(r.pieces, r.length)
		n.swap(r.pieces, r.length)
		n.double(r.pieces, r.length)
	case byRing:
		n.circle(r.length, 1, n.accumulate)
		n.circle(r.length, 0, n.overwrite)
	case byHubs:
		n.meetAtHubs(r)
	}
	n.traffic.Rounds += int64(r.rounds)
	if work[len(values)] > 0 {
		n.haltAt = min(n.haltAt, float64(n.gossips))
	}
	return work[:len(values)]
}

// A hop is an agent's part in one round. It sends the length values at work[send:]
// to some neighbours, and takes as many from others for work[receive:].
type hop struct {
	to, from              []int
	send, receive, length int
}

// accumulate makes a hop, and combines what arrives with what is there. Both ends must call it,
// since a long message goes in pieces, which keeps the buffer small and in the cache.
func (n *Network) accumulate(h hop) {
	const longest = 1 << 17
	for at := 0; at < h.length; at += longest {
		length := min(longest, h.length-at)
		for _, theirs := range n.exchange(n.work[h.send+at:][:length], h.to, n.room(len(h.from), length), h.from, nil) {
			n.merge(h.receive+at, theirs)
		}
	}
}

// overwrite makes a hop with at most one sender, whose values replace those there.
func (n *Network) overwrite(h hop) {
	n.direct[0] = n.work[h.receive:][:h.length]
	n.exchange(n.work[h.send:][:h.length], h.to, n.direct[:len(h.from)], h.from, nil)
}

func (n *Network) merge(at int, theirs []float64) {
	split := min(max(n.summed-at%n.stride, 0), len(theirs))
	Sum.apply(n.work[at:], theirs[:split])
	Max.apply(n.work[at+split:], theirs[split:])
}

// only returns the list of one neighbour.
func (n *Network) only(peer int) []int {
	k, _ := slices.BinarySearch(n.neighbours, peer)
	return n.neighbours[k : k+1]
}

// halve, swap and double are recursive halving and doubling (Rabenseifner's all-reduce).
// They pair agent i with i xor 1, i xor 2, and so on. In halve, a
// pair divides its range, so the longest messages go to the nearest ranks, which
// tend to share a node. Agents past the last power of two hand in their values first.
func (n *Network) halve(pieces, length int) {
	proxy, extra := n.folding()
	n.accumulate(hop{to: proxy, from: extra, length: length})
	for bit := 1; bit < pieces && proxy == nil; bit *= 2 {
		peer := n.Rank() ^ bit
		n.accumulate(hop{n.only(peer), n.only(peer), pieceAt(peer, 2*bit, length), pieceAt(n.Rank(), 2*bit, length),
			length / (2 * bit)})
	}
}

// swap completes the piece that halve left. Both of a pair add, and a + b has the bits of b + a.
func (n *Network) swap(pieces, length int) {
	me, core := n.Rank(), hypercube(n.Size())
	for bit, at := pieces, pieceAt(me, pieces, length); bit < core && me < core; bit *= 2 {
		n.accumulate(hop{n.only(me ^ bit), n.only(me ^ bit), at, at, length / pieces})
	}
}

// double is halve backwards: it gives every agent all the pieces.
func (n *Network) double(pieces, length int) {
	proxy, extra := n.folding()
	for bit := pieces / 2; bit > 0 && proxy == nil; bit /= 2 {
		peer := n.Rank() ^ bit
		n.overwrite(hop{n.only(peer), n.only(peer), pieceAt(n.Rank(), 2*bit, length), pieceAt(peer, 2*bit, length),
			length / (2 * bit)})
	}
	n.overwrite(hop{to: extra, from: proxy, length: length})
}

// folding folds the agents past the last power of two onto the first ones. It returns the proxy that pairs
// up for this agent, or else the extra agent that this one pairs up for. Either may be nil.
func (n *Network) folding() (proxy, extra []int) {
	switch me, core := n.Rank(), hypercube(n.Size()); {
	case me >= core:
		return n.only(me - core), nil
	case me+core < n.Size():
		return nil, n.only(me + core)
	}
	return nil, nil
}

// pieceAt is where an agent's range begins, once halved into so many pieces.
func pieceAt(agent, pieces, length int) (at int) {
	for bit := 1; bit < pieces; bit *= 2 {
		if length /= 2; agent&bit != 0 {
			at += length
		}
	}
	return at
}

// circle passes n pieces once round the ring, agent i beginning with piece i − behind.
// From 1 behind, accumulate leaves it the total of piece i; from 0, overwrite hands those out.
func (n *Network) circle(length, behind int, pass func(hop)) {
	me, agents := n.Rank(), n.Size()
	next, previous := n.only((me+1)%agents), n.only((me+agents-1)%agents)
	piece := func(round int) int { return (me + agents - behind - round) % agents * (length / agents) }
	for round := range agents - 1 {
		pass(hop{next, previous, piece(round), piece(round + 1), length / agents})
	}
}

// meetAtHubs gathers the values at the nearest hub, and spreads every hub's
// total to all agents, which add them in one order. With one hub, that is a sweep
// up and down a spanning tree, where the pieces of a long message follow one another.
func (n *Network) meetAtHubs(r route) {
	seat, length := n.seat(r.hubs), r.length/r.pieces
	own := seat.hub * r.length
	copy(n.work[own:], n.work[:r.length])
	for at := own; at < own+r.length; at += length {
		for k := range seat.children { // One at a time, so that the centre of a star needs one buffer.
			n.accumulate(hop{from: seat.children[k : k+1], receive: at, length: length})
		}
		n.accumulate(hop{to: seat.parent, send: at, length: length})
	}
	for at := 0; at < r.length; at += length {
		for _, relay := range seat.relays {
			slot := relay.hub*r.length + at
			n.overwrite(hop{relay.to, relay.from, slot, slot, length})
		}
	}
	for hub := 1; hub < r.hubs; hub++ {
		n.merge(0, n.work[hub*r.length:][:r.length])
	}
}
