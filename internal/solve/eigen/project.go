package eigen

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/shard"
)

// projector is a shard.Sink that keeps no rows, but only (row − mean)·w for each.
type projector struct {
	shape    shard.Shape
	w        []float64 // d x r
	r        int
	mean     []float64 // nil for none
	products []float64 // r for each row so far
	widened  []float64
}

func newProjector(shape shard.Shape, w, mean []float64) *projector {
	r := len(w) / shape.Cols
	return &projector{shape: shape, w: w, r: r, mean: mean, products: make([]float64, 0, shape.Rows*r)}
}

// extend returns the room for so many more rows' products.
func (p *projector) extend(rows int) []float64 {
	used := len(p.products)
	p.products = slices.Grow(p.products, rows*p.r)[:used+rows*p.r]
	return p.products[used:]
}

// AddFloats leaves the block as it is, unless there is a mean.
func (p *projector) AddFloats(block []float64) {
	d := p.shape.Cols
	if p.mean != nil {
		for row := range slices.Chunk(block, d) {
			floats.Sub(row, p.mean)
		}
	}
	kernel.MulAdd(p.extend(len(block)/d), nil, 1, block, p.w, d, p.r)
}

func (p *projector) AddBytes(block []uint8) {
	p.widened = slices.Grow(p.widened[:0], len(block))[:len(block)]
	for k, value := range block {
		p.widened[k] = float64(value) * p.shape.Scale
	}
	p.AddFloats(p.widened)
}

func (p *projector) SetSparse(start []int, index []int32, value []float64) {
	products := p.extend(len(start) - 1)
	kernel.Sparse{Start: start, Index: index, Value: value}.Mul(products, p.w, p.r)
	if p.mean == nil {
		return
	}
	offset := make([]float64, p.r)
	kernel.Cross(offset, p.mean, p.w, 1, p.r)
	for row := range slices.Chunk(products, p.r) {
		floats.Sub(row, offset)
	}
}
