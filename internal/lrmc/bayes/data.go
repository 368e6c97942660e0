package bayes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

// data is one agent's entries, and what the last pass over all agents' entries made of them.
//
// A row of x has rank factors. With offsets two more values follow: a 1, whose
// coefficient in V is the column's offset, and the row's offset.
type data struct {
	network *comm.Network
	slice   *optim.Slice
	columns kernel.Sparse
	threads int
	offsets bool

	rowCounts       []float64 // of the slice's rows
	rows, cols      histogram
	edge            float64 // as noiseEdge gives it
	entries, energy float64 // the number of all values, and the weighted sum of their squares

	rank, width, coefficients int // width is that of x, and coefficients that of V
	solver                    *kernel.Completion
	x, v                      []float64 // all rows of x, and this agent's columns of V
	gradient                  []float64 // only the slice's rows hold sums
	gram, weightedGram        []float64 // Σ vvᵀ and Σ n·vvᵀ, for columns of n entries
	sums                      []float64 // the storage of the Gram matrices, and then the misfit
}

func newData(c Config) *data {
	a := c.Columns
	d := &data{
		network: c.Network, columns: kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value},
		threads: c.Threads, offsets: c.Offsets != nil,
	}
	// Unlike processors would drift apart if each updated every row.
	d.divide(c.RowCounts, optim.Unlike(c.Network) || worthSlicing(a.Rows, c.Rank))

	sums := make([]float64, histogramLength, histogramLength+1)
	for _, count := range c.RowCounts {
		countInto(sums, count)
	}
	d.rows = newHistogram(sums)
	clear(sums)
	for j := range d.columnCount() {
		countInto(sums, d.length(j))
	}
	sums = append(sums, kernel.Dot(a.Value, a.Value))
	d.network.Sum(sums)
	d.cols, d.entries, d.energy = newHistogram(sums[:histogramLength]), d.rows.entries, sums[histogramLength]
	d.edge = noiseEdge(d.rows, d.cols)
	return d
}

func worthSlicing(rows, ceiling int) bool {
	return optim.WorthSlicing(rows * FirstRank(ceiling, false))
}

// divide settles which rows this agent keeps. setRank must follow.
func (d *data) divide(rowCounts []float64, divided bool) {
	d.slice = optim.NewSlice(d.network, len(rowCounts), divided)
	d.rowCounts, d.rank = d.slice.Of(rowCounts, 1), 0
}

func (d *data) columnCount() int { return len(d.columns.Start) - 1 }

// length is the number of entries in column j.
func (d *data) length(j int) float64 { return float64(d.columns.Start[j+1] - d.columns.Start[j]) }

// widthAt is the number of values in a row of x.
func (d *data) widthAt(rank int) int { return widthAt(rank, d.offsets) }

func widthAt(rank int, offsets bool) int {
	if offsets {
		return rank + 2
	}
	return rank
}

// setRank makes the work space of a pass.
func (d *data) setRank(rank int) {
	d.rank, d.width, d.coefficients = rank, d.widthAt(rank), rank
	d.solver, d.x, d.v, d.gradient = nil, nil, nil, nil // The collector may take them for the new ones.
	if d.offsets {
		d.coefficients++
		d.solver = kernel.NewShiftedCompletion(d.columns, d.slice.Rows, d.coefficients, d.threads)
	} else {
		d.solver = kernel.NewCompletion(d.columns, d.slice.Rows, rank, d.threads)
	}
	d.x, d.v = d.slice.Room(d.width), make([]float64, d.columnCount()*d.coefficients)
	size, square := len(d.x), d.coefficients*d.coefficients
	if d.slice.Divided() {
		d.gradient, d.sums = d.slice.Room(d.width), make([]float64, 2*square+1)
	} else { // One message carries both.
		message := make([]float64, size+2*square+1)
		d.gradient, d.sums = message[:size], message[size:]
	}
	d.gram, d.weightedGram = d.sums[:square], d.sums[square:2*square]
}

// own returns the slice's rows of x or of the gradient.
func (d *data) own(whole []float64) []float64 { return d.slice.Of(whole, d.width) }

// fitColumns gathers x from the agents' slices, and fits this agent's columns to it. slack is as for the kernel.
func (d *data) fitColumns(e *estimate, slack []float64) (misfit float64) {
	d.slice.Spread(d.x, d.width)
	d.solver.Scales = e.scales
	return d.solver.SolveEach(d.gradient, d.v, d.gram, slack, d.x, e.columnRidges(d))
}

// evaluate is one pass at d.x, under the ridges of e. It leaves the gradient and the Gram matrices.
func (d *data) evaluate(e *estimate, slack []float64) (objective, misfit float64) {
	d.sums[len(d.sums)-1] = d.fitColumns(e, slack)
	d.sumWeightedGram()
	if d.slice.Divided() {
		d.slice.Reduce(d.gradient, d.width)
		d.network.Sum(d.sums)
	} else {
		d.network.Sum(d.gradient[:cap(d.gradient)])
	}

	misfit = d.sums[len(d.sums)-1]
	objective = misfit + d.penalizeRows(e)
	q, ridges := d.coefficients, e.columnRidges(d)
	for k := range q {
		objective += ridges[k]*d.gram[k*q+k] + ridges[q+k]*d.weightedGram[k*q+k]
	}
	return objective / 2, misfit
}

// sumWeightedGram goes by a few columns at a time.
func (d *data) sumWeightedGram() {
	const columns = 256
	q := d.coefficients
	clear(d.weightedGram)
	part, scaled := make([]float64, q*q), make([]float64, 0, min(columns*q, len(d.v)))
	for first := 0; first < d.columnCount(); first += columns {
		scaled = append(scaled[:0], d.v[first*q:min(first+columns, d.columnCount())*q]...)
		dense.ScaleRows(scaled, q, func(j int) float64 { return math.Sqrt(d.length(first + j)) })
		kernel.Cross(part, scaled, scaled, q, q)
		floats.Add(d.weightedGram, part)
	}
}

// penalizeRows adds the ridge on x to the gradient, and returns twice its part of the objective.
func (d *data) penalizeRows(e *estimate) float64 {
	w, ridges, sum := d.width, e.rowRidges(d), 0.0
	x, gradients := d.own(d.x), d.own(d.gradient)
	for i, count := range d.rowCounts {
		row, gradient := x[i*w:][:w], gradients[i*w:][:w]
		for k, value := range row[:d.rank] {
			pull := (ridges[k] + count*ridges[w+k]) * value
			sum, gradient[k] = sum+pull*value, gradient[k]+pull
		}
		if d.offsets && count > 0 {
			apart := row[w-1] - e.meanOffset
			pull := ridges[w-1] * apart
			sum, gradient[w-2], gradient[w-1] = sum+pull*apart, 0, gradient[w-1]+pull
		}
	}
	return d.overRows(sum)
}

// overRows turns a sum over the slice's rows into one over all rows.
func (d *data) overRows(partial float64) float64 {
	sum := []float64{partial}
	d.slice.Sum(sum)
	return sum[0]
}

// overAgents adds up what the agents found in their own entries.
func (d *data) overAgents(partials ...float64) []float64 {
	d.network.Sum(partials)
	return partials
}

// eachResidual visits this agent's entries, with their residuals at the last pass.
func (d *data) eachResidual(visit func(entry int, residual float64)) {
	v := slices.Repeat([]float64{1}, d.width)
	for j := range d.columnCount() {
		copy(v, d.v[j*d.coefficients:][:d.coefficients])
		for k := d.columns.Start[j]; k < d.columns.Start[j+1]; k++ {
			visit(k, floats.Dot(d.x[int(d.columns.Index[k])*d.width:][:d.width], v)-d.columns.Value[k])
		}
	}
}

// rowSquares returns the mean squares of the columns of x, the last taken about centre.
func (d *data) rowSquares(x []float64, centre float64) []mean {
	w := d.width
	sums := make([]float64, 2*w)
	for i, count := range d.rowCounts {
		seen := min(count, 1)
		for k, value := range x[i*w:][:w] {
			if k == w-1 {
				value -= centre
			}
			sums[k], sums[w+k] = sums[k]+seen*value*value, sums[w+k]+count*value*value
		}
	}
	d.slice.Sum(sums)
	means := make([]mean, w)
	for k := range means {
		means[k] = mean{sums[k] / d.rows.lines, sums[w+k] / d.entries}
	}
	return means
}

// columnSquare is the mean square of coefficient k, at the last pass.
func (d *data) columnSquare(k int) mean {
	k *= d.coefficients + 1
	return mean{d.gram[k] / d.cols.lines, d.weightedGram[k] / d.entries}
}

// oversampling is the number of entries for each free value in a matrix of the working rank.
func (d *data) oversampling() float64 {
	q := float64(d.coefficients)
	return d.entries / max(q*(d.rows.lines+d.cols.lines-q), 1)
}
