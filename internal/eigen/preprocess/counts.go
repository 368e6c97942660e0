package preprocess

import (
	"math"

	"dprg-mpi/comm"
)

// Counts tells from an agent's first values whether the data looks like raw counts with a heavy tail.
type Counts struct {
	seen                   int
	positive, sum, largest float64
	negative, fractional   bool
}

const (
	// sampled is the number of values that an agent looks at.
	sampled = 1 << 20
	// heavyTail is how many times the mean positive value the largest must be. Ratings, genotypes and pixels stay
	// below 3, and Poisson counts of one mean below 8. Counts of genes and of words pass 100.
	heavyTail = 10
)

func (c *Counts) enough() bool { return c.seen >= sampled || c.negative }

func (c *Counts) add(values []float64) {
	if c.enough() {
		return
	}
	for _, value := range values {
		c.tally(value, 1)
	}
}

// addBytes takes values that are multiples of unit, without widening each.
func (c *Counts) addBytes(values []uint8, unit float64) {
	if c.enough() {
		return
	}
	var histogram [math.MaxUint8 + 1]int
	for _, value := range values {
		histogram[value]++
	}
	for value, times := range histogram {
		c.tally(unit*float64(value), times)
	}
}

func (c *Counts) tally(value float64, times int) {
	c.seen += times
	if n := float64(times); value > 0 && times > 0 {
		c.positive, c.sum, c.largest = c.positive+n, c.sum+n*value, max(c.largest, value)
		c.fractional = c.fractional || value != math.Trunc(value)
	} else if value < 0 {
		c.negative = true
	}
}

// WantLog reports whether they do. Values that were normalized need not be whole. Every agent calls it.
func (c *Counts) WantLog(network *comm.Network, normalized bool) bool {
	sums, largest := []float64{c.positive, c.sum, 0}, []float64{c.largest}
	if c.negative || c.fractional && !normalized {
		sums[2] = 1
	}
	network.Total(sums)
	network.Max(largest)
	return sums[2] == 0 && largest[0]*sums[0] > heavyTail*sums[1]
}
