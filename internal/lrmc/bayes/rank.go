package bayes

import (
	"fmt"

	"dprg-mpi/comm"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/optim"
)

// A pass costs r² an entry and r³ a column, for pruned directions too. So a run begins narrow, and doubles
// the width of x while it has too few directions to spare.

// firstWidth has room for most ratings, and like its doubles it suits the kernel without padding.
const firstWidth = 12

// FirstRank is the working rank to begin with.
func FirstRank(ceiling int, offsets bool) int { return rankAt(firstWidth, ceiling, offsets) }

// rankAt is the rank that fills a width, or the ceiling if that is near.
func rankAt(width, ceiling int, offsets bool) int {
	if rank := width - widthAt(0, offsets); 3*rank < 2*ceiling {
		return rank
	}
	return ceiling
}

// crowded reports whether the working rank is too low. The directions of a poor start all stand out from the
// noise at first, so the run waits for them to settle, unless all are sure with entries to spare.
// Annealing makes noise look sure too.
func (m *Method) crowded() bool {
	const nearlyAll = 0.85
	e := m.current
	clearly := e.count(sure) == e.rank() && m.data.oversampling() > 1.5 && m.sought == 0
	inTheEnd := m.settled() && float64(e.count(found)) >= nearlyAll*float64(e.rank())
	return (clearly || inTheEnd) && e.rank() < m.config.Rank && !m.lowered
}

// widen starts again with further, random directions. They first fit noise too, and those that stay
// are weaker than any that would grow from nothing.
func (m *Method) widen() error {
	d, old := m.data, m.data.rank
	width := firstWidth
	for width <= d.width {
		width *= 2
	}
	rank := rankAt(width, m.config.Rank, d.offsets)
	if !d.hasRoom(rank) {
		return fmt.Errorf("the data supports more than %d directions, and %d do not fit in memory: "+
			"give --rank %d, or use fewer ranks on each node", old, rank, old)
	}
	m.reopen(old, rank)
	return nil
}

// resize keeps the first directions, or adds empty ones.
func (m *Method) resize(rank int) {
	d, e := m.data, m.current
	fresh, width := d.newEstimate(rank), d.widthAt(rank)
	for i := range d.rowCounts {
		to, from := fresh.x[i*width:][:width], e.x[i*d.width:][:d.width]
		copy(to[:rank], from[:d.rank])
		copy(to[rank:], from[d.rank:])
	}
	copy(fresh.directions, e.directions)
	e.x, e.directions = fresh.x, fresh.directions
	m.adopt(e)
}

// hasRoom reports whether every agent can afford the step to a wider rank.
func (d *data) hasRoom(rank int) bool {
	more := need(d.slice, d.columnCount(), 0, d.widthAt(rank)-d.width).Bytes()
	refusals := 0.0
	if memory.Check("a wider completion", more) != nil {
		refusals++
	}
	return d.overAgents(refusals)[0] == 0
}

// Need is what an agent with so many columns and entries takes, at the first working rank under a ceiling.
func Need(rows, columns, entries, ceiling int, network *comm.Network) memory.Need {
	slice := optim.NewSlice(network, rows, worthSlicing(rows, ceiling))
	return need(slice, columns, entries, FirstRank(ceiling, false))
}

func need(slice *optim.Slice, columns, entries, width int) memory.Need {
	const whole, state = 4, 14 // x, the gradient and two buffers; and the estimates, the descent and its momentum
	share := float64(2*columns*width + entries)
	if !slice.Divided() {
		return memory.Values(float64((whole+state)*slice.Rows*width), share)
	}
	return memory.Values(float64(whole*slice.Rows*width), share+float64(state*slice.Count*width))
}
