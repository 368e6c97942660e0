package optim

import (
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/kernel"
)

// Summer adds values over all agents, and gives each the same bits.
type Summer interface {
	Size() int
	Sum(values []float64)
}

// halves is a network that offers the two halves of a sum, as comm.Network does.
type halves interface {
	Slice(rows int) (first, count int)
	Padded(rows int) int
	SumSlice(values []float64, width int)
	Spread(values []float64, width int)
}

// Slice is the rows of x for which this agent keeps an optimizer's state.
//
// A sum over the agents is a reduce-scatter and then an all-gather. Where x is large, each agent
// takes the gradient's rows from the first half, updates only those rows of x, and hands them to
// the second half. Inner products then need a short sum. Where x is small those sums would cost
// more than they save, so every agent keeps all rows, and Sum and Spread do nothing.
type Slice struct {
	First, Count int // this agent's rows; it may have none
	Rows         int // of x

	network Summer
	halves  halves // nil if every agent keeps all rows
}

// sliceFrom is the number of values from which the work on x outweighs the latency of five short sums.
const sliceFrom = 1 << 16

// WorthSlicing reports whether a point of so many values is large enough to divide.
func WorthSlicing(values int) bool { return values >= sliceFrom }

// NewSlice divides the rows among the agents if asked to, and if there are several on a network that can.
func NewSlice(network Summer, rows int, divide bool) *Slice {
	s := &Slice{Count: rows, Rows: rows, network: network}
	if h, ok := network.(halves); ok && divide && network.Size() > 1 {
		s.halves = h
		s.First, s.Count = h.Slice(rows)
	}
	return s
}

// Divided reports whether the agents keep different rows.
func (s *Slice) Divided() bool { return s.halves != nil }

// Of returns this agent's rows of a row-major matrix.
func (s *Slice) Of(whole []float64, width int) []float64 {
	return whole[s.First*width : (s.First+s.Count)*width]
}

// Room returns zeros for a whole matrix, with the spare capacity that lets Reduce and Spread work in place.
func (s *Slice) Room(width int) []float64 {
	rows := s.Rows
	if s.Divided() {
		rows = s.halves.Padded(rows)
	}
	return memory.Make[float64](rows * width)[: s.Rows*width : rows*width]
}

// padded is a matrix from Room with its spare rows. Any other is returned as it is, and the network copies it.
func (s *Slice) padded(whole []float64, width int) []float64 {
	if length := s.halves.Padded(s.Rows) * width; cap(whole) == length {
		return whole[:length]
	}
	return whole
}

// Reduce replaces this agent's rows of a matrix by their sums over all agents, and may overwrite the other rows.
func (s *Slice) Reduce(whole []float64, width int) {
	if s.Divided() {
		s.halves.SumSlice(s.padded(whole, width), width)
	} else {
		s.network.Sum(whole)
	}
}

// Spread fills in the other agents' rows of a matrix.
func (s *Slice) Spread(whole []float64, width int) {
	if s.Divided() {
		s.halves.Spread(s.padded(whole, width), width)
	}
}

// Gather sets a matrix to the rows that all agents give, and returns it.
func (s *Slice) Gather(whole, own []float64, width int) []float64 {
	copy(s.Of(whole, width), own)
	s.Spread(whole, width)
	return whole
}

// Sum turns sums over this agent's rows into sums over all rows, with the same bits on every agent.
func (s *Slice) Sum(partial []float64) {
	if s.Divided() {
		s.network.Sum(partial)
	}
}

// Dots returns the inner products, over all rows, of the first vector and the second, the third and the fourth,
// and so on. They take one sum.
func (s *Slice) Dots(pairs ...[]float64) []float64 {
	dots := make([]float64, len(pairs)/2)
	for k := range dots {
		dots[k] = kernel.Dot(pairs[2*k], pairs[2*k+1])
	}
	s.Sum(dots)
	return dots
}
