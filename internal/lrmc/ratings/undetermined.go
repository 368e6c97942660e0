package ratings

import (
	"dprg-mpi/problems"
)

// Undetermined counts the rows and columns that have entries, but too few for a matrix of the given rank.
// total sums over the agents, who all call it.
//
// A line with just as many entries as the rank needs them all to fix itself, and says nothing of the lines that it
// crosses. So such lines are peeled off, which may leave others short.
func Undetermined(a problems.Columns, rank int, total func([]float64)) (rows, columns int) {
	const mostRounds = 5
	p := peeling{Columns: a, rank: rank, total: total}
	p.rowGone, p.columnGone = make([]bool, a.Rows), make([]bool, len(a.Start)-1)
	left := p.rowCounts()
	for i, count := range left {
		if p.rowGone[i] = count == 0; count > 0 && count < float64(rank) {
			rows++
		}
	}
	for j := range p.columnGone {
		p.columnGone[j] = a.Start[j] == a.Start[j+1]
	}
	columns = p.peelColumns()

	deepRows, deepColumns := 0, columns
	for range mostRounds {
		short, peeled, remaining := p.peelRows()
		if remaining == 0 { // The last lines are short only by the freedom to choose a basis.
			return rows, columns
		}
		if deepRows += short; peeled == 0 {
			break
		}
		deepColumns += p.peelColumns()
	}
	return deepRows, deepColumns
}

type peeling struct {
	problems.Columns
	rank                int
	total               func([]float64)
	rowGone, columnGone []bool
}

// rowCounts returns the rows' entries in the columns that remain.
func (p *peeling) rowCounts() []float64 {
	counts := make([]float64, p.Rows)
	for j, gone := range p.columnGone {
		for k := p.Start[j]; k < p.Start[j+1] && !gone; k++ {
			counts[p.Index[k]]++
		}
	}
	p.total(counts)
	return counts
}

func (p *peeling) peelRows() (short, peeled, remaining int) {
	for i, count := range p.rowCounts() {
		switch {
		case p.rowGone[i]:
		case count > float64(p.rank):
			remaining++
		case count < float64(p.rank):
			short++
			fallthrough
		default:
			p.rowGone[i], peeled = true, peeled+1
		}
	}
	return short, peeled, remaining
}

func (p *peeling) peelColumns() (short int) {
	sum := []float64{0}
	for j, gone := range p.columnGone {
		count := 0
		for k := p.Start[j]; k < p.Start[j+1] && !gone && count <= p.rank; k++ {
			if !p.rowGone[p.Index[k]] {
				count++
			}
		}
		if p.columnGone[j] = count <= p.rank; !gone && count < p.rank {
			sum[0]++
		}
	}
	p.total(sum)
	return int(sum[0])
}
