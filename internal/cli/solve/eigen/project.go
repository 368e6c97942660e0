package eigen

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// project multiplies this agent's rows, centred and scaled, by x. It reads them again, since the store may
// have kept only AᵀA. Every agent calls it.
func (e *instance) project(x *mat.Dense, label bool) (own *projector, err error) {
	_, r := x.Dims()
	weights := slices.Clone(dense.Data(x))
	for i, scale := range e.stats.Scale {
		floats.Scale(1/scale, weights[i*r:][:r])
	}
	changed := fault.Input("%s changed during the run: run again on a file that stays as it is", e.DataName())
	source := e.Source()
	source.Label = label
	report, err := shard.Rows(e.Transport, source, func(shape shard.Shape) (shard.Sink, error) {
		if shape.Rows != e.shape.Rows || shape.Cols != e.shape.Cols {
			return nil, changed
		}
		if err := e.CheckRoom(fmt.Sprintf("the scores of %d rows", shape.Rows),
			float64(shape.Rows)*float64(r+1)); err != nil {
			return nil, err
		}
		own = newProjector(shape, weights, e.stats.Mean)
		return own, nil
	})
	if err == nil && report.Checksum != e.report.Checksum {
		err = changed
	}
	return own, err
}

// projector is a shard.Sink that keeps no rows, but only (row − mean)·w and ‖row‖ for each.
type projector struct {
	shape    shard.Shape
	w        []float64 // d x r
	r        int
	mean     []float64 // nil for none
	products []float64 // r for each row so far
	lengths  []float64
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
	for row := range slices.Chunk(block, d) {
		if p.lengths = append(p.lengths, dense.Norm(row)); p.mean != nil {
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
	for k, end := range start[1:] {
		p.lengths = append(p.lengths, dense.Norm(value[start[k]:end]))
	}
	if p.mean == nil {
		return
	}
	offset := make([]float64, p.r)
	kernel.Cross(offset, p.mean, p.w, 1, p.r)
	for row := range slices.Chunk(products, p.r) {
		floats.Sub(row, offset)
	}
}
