package comm

import (
	"cmp"
	"slices"
)

// mostHubs bounds the copies of a message that a sum may trade for fewer rounds.
const mostHubs = 16

// forest is the shortest paths from every agent to the nearest of some roots.
type forest struct {
	parent, depth, root []int // a root is its own parent; root counts among the roots
	height              int
	widest              int // the most children of one agent
	messages            int // the most children at each depth, added up
}

func (g *Graph) grow(roots ...int) forest {
	agents := g.Agents()
	f := forest{parent: slices.Repeat([]int{-1}, agents), depth: make([]int, agents), root: make([]int, agents)}
	for k, root := range roots {
		f.root[root] = k
	}
	children, widest := make([]int, agents), make([]int, agents)
	for _, i := range g.search(f.parent, roots...)[len(roots):] {
		up := f.parent[i]
		f.depth[i], f.root[i], f.height = f.depth[up]+1, f.root[up], f.depth[up]+1
		children[up]++
		widest[f.depth[up]] = max(widest[f.depth[up]], children[up])
	}
	for _, count := range widest {
		f.widest, f.messages = max(f.widest, count), f.messages+count
	}
	return f
}

// meeting is a sum by way of the first so many hubs.
type meeting struct {
	hubs             int
	gather           forest
	rounds, messages int // in the longest chain
}

// placeHubs begins at the centre, and puts each hub as far as it can from the others.
func (g *Graph) placeHubs() (meetings []meeting, spreads []forest) {
	var hubs []int
	height, messages := 0, 0
	for next := g.centre; len(hubs) < min(mostHubs, g.Agents()); {
		spread := g.grow(next)
		hubs, spreads = append(hubs, next), append(spreads, spread)
		height, messages = max(height, spread.height), max(messages, spread.messages)
		gather := g.grow(hubs...)
		if count := len(hubs); count == hypercube(count) {
			meetings = append(meetings,
				meeting{count, gather, gather.height + height, gather.messages + messages + 2*(count-1)})
		}
		next = slices.Index(gather.depth, gather.height)
	}
	return meetings, spreads
}

// seat is one agent's part in a meeting.
type seat struct {
	hub              int   // the nearest
	parent, children []int // on the way there
	// relays are in the order of round and then hub. As that order is common to
	// all agents, no send waits for a receive that waits for it.
	relays []relay
}

// relay takes a hub's total in, or passes it on.
type relay struct {
	round, hub int
	to, from   []int
}

func (n *Network) seat(hubs int) *seat {
	if s := n.seats[hubs]; s != nil {
		return s
	}
	layout, me := n.graph.layout(), n.Rank()
	gather := layout.meetings[slices.IndexFunc(layout.meetings, func(m meeting) bool { return m.hubs == hubs })].gather
	s := &seat{hub: gather.root[me]}
	s.parent, s.children = n.relatives(gather)
	for hub, spread := range layout.spreads[:hubs] {
		parent, children := n.relatives(spread)
		s.relays = append(s.relays, relay{round: spread.depth[me] - 1, hub: hub, from: parent},
			relay{round: spread.depth[me], hub: hub, to: children})
	}
	slices.SortStableFunc(s.relays, func(a, b relay) int { return cmp.Compare(a.round, b.round) })
	n.seats[hubs] = s
	return s
}

func (n *Network) relatives(f forest) (parent, children []int) {
	for _, j := range n.neighbours {
		if f.parent[j] == n.Rank() {
			children = append(children, j)
		} else if f.parent[n.Rank()] == j {
			parent = []int{j}
		}
	}
	return parent, children
}
