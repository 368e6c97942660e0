package bayes

import (
	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// blocks is the block Jacobi preconditioner: for each row of x, its block of the Gauss-Newton
// Hessian. An entry counts by its slack, the share of it that its column's own fit cannot absorb.
type blocks struct {
	*data
	factors []float64 // the Cholesky factors for the slice's rows; nil until they are summed
	slack   []float64
	life    int // the steps for which the factors still serve
}

// blockLife is the number of steps between sums of the blocks, each of which costs several passes.
const blockLife = 10

// blocksFit reports whether the blocks are small, or at most 16 times the size of x.
func blocksFit(rows, width int) bool { return width <= 32 || rows*dense.Packed(width, 0) <= 1<<21 }

// size is that of one block.
func (b *blocks) size() int { return dense.Packed(b.width, 0) }

// slackIfDue returns where the next pass must leave the slack, or nil if no sum is to follow it. It takes nil.
func (b *blocks) slackIfDue() []float64 {
	if b == nil || b.life > 0 {
		return nil
	}
	if b.slack == nil {
		b.slack = make([]float64, len(b.columns.Value))
	}
	return b.slack
}

// sum makes the blocks of the last pass, over all agents.
func (b *blocks) sum(e *estimate) {
	const leastSlack = 0.01 // A column that absorbs all would leave its rows without curvature.
	for k, slack := range b.slack {
		if b.slack[k] = max(slack, leastSlack); e.scales != nil {
			b.slack[k] *= e.scales[k] * e.scales[k]
		}
	}
	size := b.size()
	if b.life = blockLife; b.factors == nil {
		b.factors = make([]float64, size*b.slice.Count)
	}
	group := size // of a block's values that are summed at once
	if b.slice.Divided() {
		group = min(b.width, size) // No agent has room for more than another x.
	}
	room := b.slice.Room(group)
	for first := 0; first < size; first += group {
		b.sumGroup(room, first, group)
		b.slice.Reduce(room, group)
		for i := range b.slice.Count {
			copy(b.factors[i*size+first:(i+1)*size], b.slice.Of(room, group)[i*group:][:group])
		}
	}

	ridges := e.rowRidges(b.data)
	for i, count := range b.rowCounts {
		block := dense.Triangle(b.factors[i*size:][:size])
		for k := range b.width {
			block.Row(k)[k] += ridges[k] + count*ridges[b.width+k]
		}
		block.Cholesky(1e-10)
	}
}

// sumGroup sets dst to this agent's part of some values of every row's block: those of Σ slack·vvᵀ,
// packed, where v multiplies what varies in a row of x.
func (b *blocks) sumGroup(dst []float64, first, group int) {
	batch := max(b.slice.Rows, 256) // of columns, whose products then take as much room as dst
	v, packed := make([]float64, b.width), make(dense.Triangle, b.size()+group)
	v[b.width-1] = 1
	products := make([]float64, 0, min(batch, b.columnCount())*group)
	var part []float64
	clear(dst)
	for from := 0; from < b.columnCount(); from += batch {
		end := min(from+batch, b.columnCount())
		products = products[:0]
		for j := from; j < end; j++ {
			copy(v, b.v[j*b.coefficients:][:b.rank])
			for k := packed[:first].Order() - min(first, 1); k < b.width && dense.Packed(k, 0) < first+group; k++ {
				floats.ScaleTo(packed.Row(k), v[k], v[:k+1])
			}
			products = append(products, packed[first:][:group]...)
		}
		weights := kernel.Sparse{Start: b.columns.Start[from : end+1], Index: b.columns.Index, Value: b.slack}
		if from == 0 {
			weights.MulT(dst, products, group)
			continue
		}
		part = append(part[:0], dst...)
		weights.MulT(dst, products, group)
		floats.Add(dst, part)
	}
}

// divide applies the inverse of the blocks to g.
func (b *blocks) divide(g []float64) {
	size := b.size()
	for i := range b.rowCounts {
		dense.Triangle(b.factors[i*size:][:size]).Solve(g[i*b.width:][:b.width], 1)
	}
}
