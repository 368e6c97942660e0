package preprocess

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/kernel"
)

// Columns has a value for each column. A gap becomes Fill, and a row then (row − Mean)/Scale·Weights.
// Each is nil where there is no such step.
type Columns struct{ Fill, Mean, Scale, Weights []float64 }

// Absorb returns x, which has r values for each column, with the scales and the weights in it. x stays as it is.
func (c Columns) Absorb(x []float64, r int) []float64 {
	if c.Scale != nil || c.Weights != nil {
		x = slices.Clone(x)
	}
	for j, scale := range c.Scale {
		floats.Scale(1/scale, x[j*r:][:r])
	}
	for j, weight := range c.Weights {
		floats.Scale(weight, x[j*r:][:r])
	}
	return x
}

// Scorer is a shard.Sink that keeps no rows, but passes on their products with a matrix.
type Scorer struct {
	// Lengths, unless nil, is given the norm of each row before it is centred.
	Lengths func(float64)

	columns      Columns
	shape        shard.Shape
	x            []float64 // with the scales and the weights in it
	r            int
	emit         func(scores []float64)
	wide, scores []float64
	marks        kernel.Marks
}

// NewScorer returns the Scorer for x, which has a row for each column. emit gets the scores of some whole rows at a
// time, and must not keep them. Rows are left as they are if there is no Fill and no Mean.
func NewScorer(shape shard.Shape, columns Columns, x []float64, emit func(scores []float64)) *Scorer {
	r := len(x) / shape.Cols
	return &Scorer{
		columns: columns, shape: shape, x: columns.Absorb(x, r), r: r, emit: emit, marks: kernel.NewMarks(shape.Cols),
	}
}

// AddFloats implements shard.Sink.
func (s *Scorer) AddFloats(block []float64) {
	d := s.shape.Cols
	for row := range slices.Chunk(block, d) {
		if s.fill(row, nil); s.columns.Mean != nil {
			floats.Sub(row, s.columns.Mean)
		}
	}
	s.scores = slices.Grow(s.scores[:0], len(block)/d*s.r)[:len(block)/d*s.r]
	kernel.MulAdd(s.scores, nil, 1, block, s.x, d, s.r)
	s.emit(s.scores)
}

// AddBytes implements shard.Sink.
func (s *Scorer) AddBytes(block []uint8) {
	s.wide = widen(s.wide, block, s.shape.Scale)
	s.AddFloats(s.wide)
}

// SetSparse implements shard.Sink. It takes the scores of the mean from those of the stored entries.
func (s *Scorer) SetSparse(start []int, index []int32, value []float64) {
	for k, end := range start[1:] {
		s.fill(value[start[k]:end], index[start[k]:end])
	}
	scores, ofMean := make([]float64, (len(start)-1)*s.r), make([]float64, s.r)
	kernel.Sparse{Start: start, Index: index, Value: value}.Mul(scores, s.x, s.r)
	if s.columns.Mean != nil {
		kernel.Cross(ofMean, s.columns.Mean, s.x, 1, s.r)
	}
	for row := range slices.Chunk(scores, s.r) {
		floats.Sub(row, ofMean)
	}
	s.emit(scores)
}

// fill closes the gaps of a row, whose values stand at index if it is sparse, and measures it.
func (s *Scorer) fill(row []float64, index []int32) {
	switch fill := s.columns.Fill; {
	case fill == nil:
	case s.shape.Kind != shard.Sparse:
		kernel.ReplaceGaps(row, s.marks, row, fill)
	default:
		for k, value := range row {
			if math.IsNaN(value) {
				row[k] = fill[index[k]]
			}
		}
	}
	if s.Lengths != nil {
		s.Lengths(floats.Norm(row, 2))
	}
}
