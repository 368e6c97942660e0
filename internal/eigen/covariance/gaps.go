package covariance

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/kernel"
)

// gaps follows the missing values of dense rows as they come. Each counts as its column's shift for the time being,
// which adds nothing to the moments. They are put right once the means are known.
//
// A column is unseen until its first value. Its gaps cost nothing till then, so a land mask is free.
type gaps struct {
	counts []float64 // in each column; 0 while it is unseen
	rows   float64

	unseen, found, sighted kernel.Marks // the last two are of the present row
	places                 []int        // found, as a list

	// Where the rows go into AᵀA and are not kept, beside[j] is the sum of the rows with a gap in column j, followed
	// by their counts of gaps in the columns that had been seen. It is nil for a column with no gap.
	beside [][]float64
	sums   []float64 // of all rows
}

func newGaps(d int, forGram bool) *gaps {
	g := &gaps{counts: make([]float64, d), unseen: kernel.NewMarks(d), found: kernel.NewMarks(d)}
	g.sighted = kernel.NewMarks(d)
	for j := range d {
		g.unseen.Set(j)
	}
	if forGram {
		g.beside, g.sums = make([][]float64, d), make([]float64, d)
	}
	return g
}

// take sets a row's gaps to 0. If centred it subtracts shift, and a column's first value becomes its shift.
func (g *gaps) take(row, shift []float64, centred bool) {
	kernel.ReplaceGaps(row, g.found, row, shift)
	for w, unseen := range g.unseen {
		g.sighted[w], g.unseen[w], g.found[w] = unseen&^g.found[w], unseen&g.found[w], g.found[w]&^unseen
	}
	for j := range g.sighted.All() {
		if g.counts[j] = g.rows; g.beside != nil && g.rows > 0 {
			g.beside[j] = slices.Concat(g.sums, g.counts)
		}
		if centred {
			shift[j] = row[j]
		}
	}
	if centred {
		floats.Sub(row, shift)
	}
	g.places = slices.AppendSeq(g.places[:0], g.found.All())
	for _, j := range g.places {
		if g.counts[j]++; g.beside != nil {
			g.addBeside(j, row)
		}
	}
	if g.rows++; g.beside != nil {
		floats.Add(g.sums, row)
	}
}

func (g *gaps) addBeside(j int, row []float64) {
	d := len(row)
	if g.beside[j] == nil {
		g.beside[j] = make([]float64, 2*d)
	}
	floats.Add(g.beside[j][:d], row)
	for _, k := range g.places {
		g.beside[j][d+k]++
	}
}

// close catches up with the columns that are still unseen.
func (g *gaps) close() {
	for j := range g.unseen.All() {
		g.counts[j] += g.rows
	}
	all := slices.Concat(g.sums, g.counts)
	for j := range g.unseen.All() {
		if g.beside != nil {
			g.beside[j] = all
		}
	}
}

// product returns what entry (i, j) of AᵀA gains when the gaps of each column become fill.
func (g *gaps) product(i, j int, fill []float64) float64 {
	sumJ, countJ := g.of(i, j)
	sumI, countI := g.of(j, i)
	// The column that was seen later has counted all the rows with a gap in both.
	return fill[i]*sumJ + fill[j]*sumI + fill[i]*fill[j]*max(countI, countJ)
}

// of returns the sum of column j, and the count of its gaps, over the rows with a gap in column i.
func (g *gaps) of(i, j int) (sum, count float64) {
	if g.beside[i] == nil {
		return 0, 0
	}
	return g.beside[i][j], g.beside[i][len(g.counts)+j]
}
