package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/kernel"
)

// blocks is the preconditioner of hard instances: for each row of x, its block of the Gauss-Newton
// Hessian. An entry counts by the share that its column's own fit cannot absorb.
type blocks struct {
	*data
	size  int       // of one packed lower triangle; 0 if the blocks would take too much room
	lower []float64 // the blocks' Cholesky factors
	slack []float64
}

func newBlocks(d *data) *blocks {
	const widest, small = 32, 1 << 21 // A block of the first width is 16 rows of x.
	size := d.width * (d.width + 1) / 2
	if d.width > widest && size*len(d.rowCounts) > small {
		size = 0
	}
	return &blocks{data: d, size: size}
}

func (b *blocks) storage() []float64 {
	if b.lower == nil {
		b.lower = make([]float64, b.size*len(b.rowCounts))
	}
	return b.lower
}

// slackRoom is where a pass must leave what sum needs.
func (b *blocks) slackRoom() []float64 {
	if b.slack == nil {
		b.slack = make([]float64, len(b.columns.Value))
	}
	return b.slack
}

// sum makes the blocks of the last pass, over all agents.
func (b *blocks) sum(e *estimate) {
	const leastSlack = 0.01
	for k, slack := range b.slack {
		b.slack[k] = max(slack, leastSlack)
	}
	clear(b.storage())
	batch := max(len(b.rowCounts), 256) // of columns, whose products then take the room of the blocks
	part, products := make([]float64, len(b.lower)), make([]float64, 0, min(batch, len(b.columnCounts))*b.size)
	for first := 0; first < len(b.columnCounts); first += batch {
		end := min(first+batch, len(b.columnCounts))
		products = b.appendProducts(products[:0], first, end)
		weights := kernel.Sparse{Start: b.columns.Start[first : end+1], Index: b.columns.Index, Value: b.slack}
		weights.MulT(part, products, b.size)
		floats.Add(b.lower, part)
	}
	b.network.Sum(b.lower)
	for i, count := range b.rowCounts {
		b.factor(b.lower[i*b.size:][:b.size], e.rowRidge, count)
	}
}

// appendProducts appends the packed vvᵀ of some columns, where v multiplies what varies in a row of x.
func (b *blocks) appendProducts(products []float64, first, end int) []float64 {
	v := make([]float64, b.width)
	v[b.width-1] = 1
	for j := first; j < end; j++ {
		copy(v, b.v[j*b.coefficients:][:b.r])
		for k, left := range v {
			for _, right := range v[:k+1] {
				products = append(products, left*right)
			}
		}
	}
	return products
}

// factor adds a row's ridge to its block, and replaces that by its Cholesky factor with the diagonal inverted.
func (b *blocks) factor(block, ridge []float64, count float64) {
	for i := range b.width {
		row := block[i*(i+1)/2:][:i+1]
		diagonal := row[i] + ridge[i] + count*ridge[b.width+i]
		for j := range i {
			above := block[j*(j+1)/2:][:j+1]
			row[j] = (row[j] - floats.Dot(row[:j], above[:j])) * above[j]
		}
		row[i] = 1 / math.Sqrt(max(diagonal-floats.Dot(row[:i], row[:i]), 1e-10*diagonal, 1e-280))
	}
}

// divide applies the inverse of the blocks to g.
func (b *blocks) divide(g []float64) {
	for line := range b.rowCounts {
		block, y := b.lower[line*b.size:][:b.size], g[line*b.width:][:b.width]
		for i := range y {
			row, sum := block[i*(i+1)/2:][:i+1], y[i]
			for k, known := range y[:i] {
				sum -= row[k] * known
			}
			y[i] = sum * row[i]
		}
		for i := len(y) - 1; i >= 0; i-- {
			row := block[i*(i+1)/2:][:i+1]
			y[i] *= row[i]
			for k := range y[:i] {
				y[k] -= row[k] * y[i]
			}
		}
	}
}
