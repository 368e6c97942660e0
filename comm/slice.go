package comm

import "math/bits"

// Slice returns the rows that this agent owns, of a matrix of so many rows that
// the agents divide for SumSlice and Spread. It may own none.
func (n *Network) Slice(rows int) (first, count int) {
	r, place := n.slicing(), n.Rank()
	height := (rows + r.pieces - 1) / r.pieces
	switch {
	case r.way == byHubs:
		place = n.graph.layout().spans[place][0]
	case r.way == byPairs && place < r.pieces:
		place = pieceAt(place, r.pieces, r.pieces)
	}
	first = min(place*height, rows)
	return first, min(height, rows-first)
}

// SumSlice is the first half of a Sum of a row-major matrix with width values in
// a row: it replaces this agent's Slice by its sum over all agents, and may
// overwrite the other rows. The mean agent sends less than one copy of the matrix.
func (n *Network) SumSlice(values []float64, width int) {
	if n.Size() == 1 || len(values) == 0 {
		return
	}
	r, first, end := n.divide(values, width)
	move(n.work, values)
	switch r.way {
	case byPairs:
		n.halve(r.pieces, r.length)
	case byRing:
		n.circle(r.length, 1, n.accumulate)
	case byHubs:
		n.sweep(r, false, n.accumulate)
	}
	move(values[first:end], n.work[first:])
}

// Spread is the second half: it gives every agent every other's Slice.
func (n *Network) Spread(values []float64, width int) {
	if n.Size() == 1 || len(values) == 0 {
		return
	}
	r, first, end := n.divide(values, width)
	move(n.work[first:], values[first:end])
	switch r.way {
	case byPairs:
		n.double(r.pieces, r.length)
	case byRing:
		n.circle(r.length, 0, n.overwrite)
	case byHubs:
		n.sweep(r, true, n.overwrite)
	}
	move(values, n.work)
}

// Padded is the least number of rows, from so many on, that the slices divide evenly.
// It has the same slices but for the added rows, and SumSlice and Spread then work in place.
func (n *Network) Padded(rows int) int {
	pieces := n.slicing().pieces
	return (rows + pieces - 1) / pieces * pieces
}

// move copies, unless the values are there already.
func move(dst, src []float64) {
	if len(dst) > 0 && len(src) > 0 && &dst[0] != &src[0] {
		copy(dst, src)
	}
}

// slicing is the route of half a sum, but for its length.
func (n *Network) slicing() route {
	layout, agents := n.graph.layout(), n.graph.Agents()
	switch core := hypercube(agents); {
	case layout.pairs && agents == core:
		return route{way: byPairs, pieces: core, rounds: bits.Len(uint(core)) - 1}
	case layout.circles():
		return route{way: byRing, pieces: agents, rounds: agents - 1}
	case layout.pairs:
		return route{way: byPairs, pieces: core, rounds: bits.Len(uint(core))}
	}
	return route{way: byHubs, pieces: agents, rounds: layout.meetings[0].rounds}
}

// divide readies half a sum, and returns its route and the range of this agent's values.
func (n *Network) divide(values []float64, width int) (r route, first, end int) {
	r, rows := n.slicing(), len(values)/width
	r.length = n.Padded(rows) * width
	n.summed, n.stride = r.length, r.length
	if n.work = values; r.length > len(values) {
		n.work = resize(&n.buffer, r.length)
		clear(n.work[len(values):])
	}
	n.traffic.Rounds += int64(r.rounds)
	first, count := n.Slice(rows)
	return r, first * width, (first + count) * width
}

// sweep goes up the spanning tree and down again. An edge carries the slices of the
// subtree below it one way, up if inner and otherwise down, and all the others back.
func (n *Network) sweep(r route, inner bool, pass func(hop)) {
	seat, spans, piece := n.seat(1), n.graph.layout().spans, r.length/r.pieces
	cross := func(to, from []int, lower int, inner bool) {
		first, end := spans[lower][0]*piece, spans[lower][1]*piece
		if inner {
			pass(hop{to, from, first, first, end - first})
		} else {
			pass(hop{to, from, 0, 0, first})
			pass(hop{to, from, end, end, r.length - end})
		}
	}
	for _, child := range seat.children {
		cross(nil, n.only(child), child, inner)
	}
	cross(seat.parent, nil, n.Rank(), inner)
	cross(nil, seat.parent, n.Rank(), !inner)
	for _, child := range seat.children {
		cross(n.only(child), nil, child, !inner)
	}
}

// walk numbers the agents depth first along a tree, so that each subtree is a range.
func (g *Graph) walk(tree forest) (spans [][2]int) {
	spans, next := make([][2]int, g.Agents()), 0
	var visit func(i int)
	visit = func(i int) {
		spans[i][0] = next
		next++
		for _, j := range g.neighbours[i] {
			if tree.parent[j] == i {
				visit(j)
			}
		}
		spans[i][1] = next
	}
	visit(g.centre)
	return spans
}
