package apply

import (
	"cmp"
	"io"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/store/results"
)

// scorer is the shard.Sink that turns rows into scores.
type scorer struct {
	model        *results.Result
	scale        float64 // of a byte
	out          *scoreWriter
	rows, scores []float64
	overflow     bool
}

func (s *scorer) AddFloats(block []float64) {
	d, r := s.model.X.Dims()
	for row := range slices.Chunk(block, d) {
		s.normalize(row)
	}
	s.scores = slices.Grow(s.scores[:0], len(block)/d*r)[:len(block)/d*r]
	kernel.MulAdd(s.scores, nil, 1, block, dense.Data(s.model.X), d, r)
	s.emit()
}

func (s *scorer) AddBytes(block []uint8) {
	s.rows = s.rows[:0]
	for _, value := range block {
		s.rows = append(s.rows, float64(value)*s.scale)
	}
	s.AddFloats(s.rows)
}

// SetSparse adds the scores of the stored entries to those of a row of zeros.
func (s *scorer) SetSparse(start []int, index []int32, value []float64) {
	d, r := s.model.X.Dims()
	zero, origin := make([]float64, d), make([]float64, r)
	s.normalize(zero)
	kernel.Cross(origin, zero, dense.Data(s.model.X), 1, r)
	for k := 0; k < len(index) && s.model.Scale != nil; k++ {
		value[k] /= s.model.Scale[index[k]]
	}
	s.scores = make([]float64, (len(start)-1)*r)
	kernel.Sparse{Start: start, Index: index, Value: value}.Mul(s.scores, dense.Data(s.model.X), r)
	for row := range slices.Chunk(s.scores, r) {
		floats.Add(row, origin)
	}
	s.emit()
}

func (s *scorer) normalize(row []float64) {
	if s.model.Mean != nil {
		floats.Sub(row, s.model.Mean)
	}
	if s.model.Scale != nil {
		floats.Div(row, s.model.Scale)
	}
}

func (s *scorer) emit() {
	s.overflow = s.overflow || !dense.Finite(s.scores...)
	s.out.write(s.scores)
}

// scoreWriter streams a matrix as .npy or CSV, keeping the first error.
type scoreWriter struct {
	w      io.Writer
	table  *results.ComponentTable // nil for .npy
	labels []string                // of the rows still to come, or nil
	err    error
}

func newScoreWriter(w io.Writer, asNPY bool, shape shard.Shape, rank int) *scoreWriter {
	s := &scoreWriter{w: w, labels: shape.Labels}
	switch {
	case asNPY:
		s.err = npy.WriteHeader(w, shape.Rows, rank)
	case s.labels != nil:
		s.table = results.NewComponentTable(w, cmp.Or(shape.LabelName, "label"), rank)
	default:
		s.table = results.NewComponentTable(w, "", rank)
	}
	return s
}

// write adds whole rows.
func (s *scoreWriter) write(values []float64) {
	if s.table == nil {
		s.err = cmp.Or(s.err, npy.WriteFloats(s.w, values))
	} else {
		s.labels = s.table.Add(s.labels, values)
	}
}

func (s *scoreWriter) close() error {
	if s.table != nil {
		return s.table.Close()
	}
	return s.err
}
