package shard

import (
	"iter"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
)

// parcels has one parcel for each agent: to be sent to it, and after exchange as received from it.
type parcels []parcel

// route sends each entry to the home of its column, as that home's number, and with its row renumbered.
// It returns what came from each agent, in order.
func route(t comm.Transport, entries []Entry, rows []int32, homes []home) parcels {
	out := make(parcels, t.Size())
	for _, e := range entries {
		at := homes[e.Col]
		out.add(int(at.Agent), Entry{Row: rows[e.Row], Col: at.Number, Value: e.Value})
	}
	out.exchange(t)
	return out
}

func (all parcels) add(rank int, e Entry) {
	// A batch fits the cache, and is smaller where there are many.
	p := &all[rank]
	if p.batch = append(p.batch, e); len(p.batch) >= 1024 || len(p.batch) >= 128 && len(all) > 64 {
		p.pack()
	}
}

func (all parcels) exchange(t comm.Transport) {
	out := slices.Clone(all)
	collective.WithEach(t, func(peer int) {
		out[peer].send(t, peer)
		out[peer] = parcel{}
	}, func(peer int) { all[peer] = receiveParcel(t, peer) })
}

func (all parcels) entries() (n int) {
	for _, p := range all {
		n += p.entries + len(p.batch)
	}
	return n
}

func (p *parcel) send(t comm.Transport, to int) {
	p.pack()
	sizes := []int{p.entries}
	for _, slab := range p.slabs {
		sizes = append(sizes, len(slab))
	}
	t.Send(to, memory.Bytes(sizes))
	for _, slab := range p.slabs {
		t.Send(to, slab)
	}
}

func receiveParcel(t comm.Transport, from int) parcel {
	sizes := memory.View[int](t.Receive(from, nil))
	p := parcel{entries: sizes[0]}
	for _, size := range sizes[1:] {
		p.slabs = append(p.slabs, t.Receive(from, memory.Make[byte](size)))
	}
	return p
}

// blocks yields the entries of all parcels, in order. If onlyCols is set, so is only Col.
func (all parcels) blocks(onlyCols bool) iter.Seq[[]Entry] {
	return func(yield func([]Entry) bool) {
		var work parcel
		for k := range all {
			all[k].pack()
			for _, slab := range all[k].slabs {
				for len(slab) > 0 {
					if slab = work.unpack(slab, onlyCols); !yield(work.batch) {
						return
					}
				}
			}
		}
	}
}
