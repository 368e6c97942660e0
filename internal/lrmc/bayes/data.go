package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/kernel"
)

// data is one agent's entries, and the sums over all agents that a pass makes of them.
//
// x has r factors in each row. With offsets two more values follow: a 1, whose
// coefficient in V is the column's offset, and the row's offset.
type data struct {
	network *comm.Network
	columns kernel.Sparse
	solver  *kernel.Completion

	r, width, coefficients  int // width is that of x, and coefficients that of V
	rowCounts, columnCounts []float64
	rows, cols              tally
	entries, energy         float64 // the number of all values, and the sum of their squares

	v, scaled []float64
	message   []float64 // the storage of the next four
	gradient  []float64
	gram      []float64 // Σ vvᵀ
	heavyGram []float64 // Σ n·vvᵀ, for columns of n entries
	totals    []float64
}

// The places in data.totals.
const (
	squares = iota // of the residuals
	spikes         // the part of squares that is in the large residuals
	totals
)

func newData(c Config) *data {
	a, r := c.Columns, c.Rank
	d := &data{
		network: c.Network, columns: kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value},
		r: r, width: r, coefficients: r, rowCounts: c.RowCounts, columnCounts: make([]float64, len(a.Start)-1),
	}
	if c.Offsets == nil {
		d.solver = kernel.NewCompletion(d.columns, a.Rows, r, c.Threads)
	} else {
		d.width, d.coefficients = r+2, r+1
		d.solver = kernel.NewShiftedCompletion(d.columns, a.Rows, r+1, c.Threads)
	}
	for j := range d.columnCounts {
		d.columnCounts[j] = float64(a.Start[j+1] - a.Start[j])
	}

	sums := make([]float64, tallyLength, tallyLength+1)
	countInto(sums, d.rowCounts)
	d.rows = newTally(sums)
	clear(sums)
	countInto(sums, d.columnCounts)
	sums = append(sums, kernel.Dot(a.Value, a.Value))
	d.network.Sum(sums)
	d.cols, d.entries, d.energy = newTally(sums[:tallyLength]), d.rows.entries, sums[tallyLength]

	size, square := a.Rows*d.width, d.coefficients*d.coefficients
	d.v, d.message = make([]float64, len(d.columnCounts)*d.coefficients), make([]float64, size+2*square+totals)
	d.gradient, d.gram, d.heavyGram, d.totals = cut(d.message, size, square, square)
	return d
}

func cut(all []float64, first, second, third int) (a, b, c, rest []float64) {
	return all[:first], all[first:][:second], all[first+second:][:third], all[first+second+third:]
}

func (d *data) hasOffsets() bool { return d.width > d.r }

// evaluate fits V to x, sums the gradient and the statistics, and returns the objective.
// Residuals whose squares exceed a positive spike are summed apart. slack is as for the kernel.
func (d *data) evaluate(x []float64, e *estimate, slack []float64, spike float64) float64 {
	d.totals[squares] = d.solver.SolveEach(d.gradient, d.v, d.gram, slack, x, e.columnRidge)
	d.weigh()
	if d.totals[spikes] = 0; spike > 0 {
		d.totals[spikes] = d.squaresAbove(x, spike)
	}
	d.network.Sum(d.message)

	value, q := d.totals[squares], d.coefficients
	for k := range q {
		value += e.columnRidge[k]*d.gram[k*q+k] + e.columnRidge[q+k]*d.heavyGram[k*q+k]
	}
	return (value + d.penalizeRows(x, e)) / 2
}

// weigh sets heavyGram, from a few columns at a time.
func (d *data) weigh() {
	const columns = 1024
	q := d.coefficients
	clear(d.heavyGram)
	part := make([]float64, q*q)
	for first := 0; first < len(d.columnCounts); first += columns {
		counts := d.columnCounts[first:min(first+columns, len(d.columnCounts))]
		d.scaled = append(d.scaled[:0], d.v[first*q:][:len(counts)*q]...)
		for j, count := range counts {
			floats.Scale(math.Sqrt(count), d.scaled[j*q:][:q])
		}
		kernel.Cross(part, d.scaled, d.scaled, q, q)
		floats.Add(d.heavyGram, part)
	}
}

// penalizeRows adds the ridge on x to the gradient, and returns twice its part of the objective.
func (d *data) penalizeRows(x []float64, e *estimate) (sum float64) {
	w := d.width
	for i, count := range d.rowCounts {
		row, gradient := x[i*w:][:w], d.gradient[i*w:][:w]
		for k, value := range row[:d.r] {
			pull := (e.rowRidge[k] + count*e.rowRidge[w+k]) * value
			sum, gradient[k] = sum+pull*value, gradient[k]+pull
		}
		if d.hasOffsets() && count > 0 {
			apart := row[w-1] - e.figures[typicalOffset]
			pull := e.rowRidge[w-1] * apart
			sum, gradient[w-2], gradient[w-1] = sum+pull*apart, 0, gradient[w-1]+pull
		}
	}
	return sum
}

func (d *data) squaresAbove(x []float64, spike float64) (sum float64) {
	v := slices.Repeat([]float64{1}, d.width)
	for j := range d.columnCounts {
		copy(v, d.v[j*d.coefficients:][:d.coefficients])
		for k := d.columns.Start[j]; k < d.columns.Start[j+1]; k++ {
			miss := floats.Dot(x[int(d.columns.Index[k])*d.width:][:d.width], v) - d.columns.Value[k]
			if miss*miss > spike {
				sum += miss * miss
			}
		}
	}
	return sum
}

// rowSquares returns the mean squares of the columns of x, the last taken about centre.
func (d *data) rowSquares(x []float64, centre float64) []mean {
	means := make([]mean, d.width)
	for i, count := range d.rowCounts {
		plain, weighted := min(count, 1)/d.rows.lines, count/d.entries
		for k, value := range x[i*d.width:][:d.width] {
			if k == d.width-1 {
				value -= centre
			}
			means[k].plain += plain * value * value
			means[k].weighted += weighted * value * value
		}
	}
	return means
}

// columnSquare is the mean square of coefficient k, at the last pass.
func (d *data) columnSquare(k int) mean {
	k *= d.coefficients + 1
	return mean{d.gram[k] / d.cols.lines, d.heavyGram[k] / d.entries}
}

// unknowns is the number of free values in a matrix of the full rank.
func (d *data) unknowns() float64 {
	return float64(d.coefficients) * (d.rows.lines + d.cols.lines - float64(d.coefficients))
}
