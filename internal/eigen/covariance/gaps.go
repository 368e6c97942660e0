package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// gaps follows the missing values of dense rows as they come. Each counts as its column's shift for the time being,
// which adds nothing to the moments. They are put right once the means are known.
type gaps struct {
	counts []float64 // in each column
	rows   float64
	unseen int // columns that have had nothing but gaps

	// Where the rows go into AᵀA and are not kept, beside[j] is the sum of the rows with a gap in column j, followed
	// by the counts of their gaps. It is nil for a column with no gap, or no value.
	beside [][]float64
	sums   []float64 // of all rows
	found  []int     // scratch
}

func newGaps(d int, forGram bool) *gaps {
	g := &gaps{counts: make([]float64, d), unseen: d}
	if forGram {
		g.beside, g.sums = make([][]float64, d), make([]float64, d)
	}
	return g
}

// take subtracts shift from a row, and sets its gaps to 0. If centred, a column's first value becomes its shift.
func (g *gaps) take(row, shift []float64, centred bool) {
	g.found = g.found[:0]
	if g.unseen > 0 || math.IsNaN(floats.Sum(row)) {
		for j, value := range row {
			if math.IsNaN(value) {
				row[j], g.found = shift[j], append(g.found, j)
			} else if g.counts[j] == g.rows {
				if g.sight(j); centred {
					shift[j] = value
				}
			}
		}
	}
	if centred {
		floats.Sub(row, shift)
	}
	if g.beside != nil {
		g.addBeside(row)
	}
	for _, j := range g.found {
		g.counts[j]++
	}
	g.rows++
}

// sight catches up with a column at its first value. Until then it costs nothing, as a land cell never should.
func (g *gaps) sight(j int) {
	if g.unseen--; g.beside != nil && g.rows > 0 {
		g.beside[j] = slices.Concat(g.sums, g.counts)
	}
}

func (g *gaps) addBeside(row []float64) {
	d := len(row)
	for _, j := range g.found {
		if g.counts[j] == g.rows {
			continue
		}
		if g.beside[j] == nil {
			g.beside[j] = make([]float64, 2*d)
		}
		floats.Add(g.beside[j][:d], row)
		for _, k := range g.found {
			g.beside[j][d+k]++
		}
	}
	floats.Add(g.sums, row)
}

// product returns what entry (i, j) of AᵀA gains when the gaps of each column become fill.
func (g *gaps) product(i, j int, fill []float64) float64 {
	withRows, withGaps := g.of(i, j)
	mirrored, _ := g.of(j, i)
	return fill[i]*(withRows+fill[j]*withGaps) + fill[j]*mirrored
}

// of returns the sum of column j, and the count of its gaps, over the rows with a gap in column i.
func (g *gaps) of(i, j int) (sum, count float64) {
	switch {
	case g.beside[i] != nil:
		return g.beside[i][j], g.beside[i][len(g.counts)+j]
	case g.counts[i] > 0:
		return g.sums[j], g.counts[j]
	}
	return 0, 0
}
