package shard

import (
	"iter"

	"dprg-mpi/comm"
	"dprg-mpi/internal/raw"
)

// parcels has one parcel for each agent: to be sent to it, and after exchange as received from it.
type parcels []parcel

// route sends each entry to the agent that place names, after place has had
// the chance to renumber it. It returns what came from each agent, in order.
func route(t comm.Transport, entries []Entry, place func(*Entry) int) iter.Seq[[]Entry] {
	out := make(parcels, t.Size())
	for k := range entries {
		rank := place(&entries[k])
		out[rank].add(entries[k])
	}
	out.exchange(t)
	return out.blocks
}

func (all parcels) exchange(t comm.Transport) {
	n, me := t.Size(), t.Rank()
	// In each round the agents pair off, and the lower one sends first, since a Send may wait.
	for round := range n {
		switch peer := (round - me + n) % n; {
		case me < peer:
			all[peer].send(t, peer)
			all[peer] = receiveParcel(t, peer)
		case me > peer:
			received := receiveParcel(t, peer)
			all[peer].send(t, peer)
			all[peer] = received
		}
	}
}

func (p *parcel) send(t comm.Transport, to int) {
	p.seal()
	t.Send(to, raw.Bytes([]int{p.entries, len(p.chunks)}))
	for _, chunk := range p.chunks {
		t.Send(to, chunk)
	}
}

func receiveParcel(t comm.Transport, from int) parcel {
	counts := make([]int, 2)
	copy(raw.Bytes(counts), t.Receive(from, raw.Bytes(counts)))
	p := parcel{entries: counts[0]}
	for range counts[1] {
		p.chunks = append(p.chunks, t.Receive(from, nil))
	}
	return p
}

func (all parcels) entries() (n int) {
	for _, p := range all {
		n += p.entries
	}
	return n
}

// blocks yields the entries of all parcels, in order.
func (all parcels) blocks(yield func([]Entry) bool) {
	var block []Entry
	for k := range all {
		all[k].seal()
		var previous Entry
		for _, chunk := range all[k].chunks {
			block = unpack(block[:0], chunk, previous)
			if previous = block[len(block)-1]; !yield(block) {
				return
			}
		}
	}
}
