// Package apply uses a saved model on new data.
package apply

import (
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/progress"
	"dprg-mpi/internal/results"
	"dprg-mpi/internal/shard"
)

// Transform writes the scores of the source's rows under a pca or gevp model: as
// a .npy matrix if npy is set, else as CSV.
func Transform(w io.Writer, npy bool, dir string, source shard.Source, log *progress.Log) error {
	model, err := results.ReadModel(dir)
	if err != nil {
		return err
	}
	summary := model.Summary
	if summary.Eigenvalues == nil {
		return fault.Input("%s holds a run of %s, and transform needs pca or gevp: for lrmc use predict", dir, summary.Problem)
	}
	warnIfUnfinished(dir, summary, log)
	if source.Columns == nil && source.DropColumns == nil {
		if summary.Data != nil && summary.Data.Names != nil {
			source.Want = summary.Data.Names
		} else {
			source.Columns, source.DropColumns = savedList(summary, "columns"), savedList(summary, "drop_columns")
		}
	}

	s := &scorer{model: model}
	return comm.RunLocal(1, func(t comm.Transport) error {
		report, err := shard.Rows(t, source, func(shape shard.Shape) (shard.Sink, error) {
			d, r := model.X.Dims()
			if shape.Cols != d {
				return nil, fault.Input("%s has %d columns but the model in %s has %d: choose them with --columns or --drop-columns", source.Path, shape.Cols, dir, d)
			}
			s.scale, s.out = shape.Scale, newScoreWriter(w, npy, shape.Rows, r)
			return s, nil
		})
		if err != nil {
			return err
		}
		log.Read(report.Summary, report.Notices...)
		if s.overflow {
			return fault.Input("%s: a score overflows: give data on the scale that the model was fitted to", source.Path)
		}
		return s.out.err
	})
}

func savedList(s *results.Summary, key string) []string {
	if text, _ := s.Settings[key].(string); text != "" {
		return strings.Split(text, ",")
	}
	return nil
}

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

func warnIfUnfinished(dir string, s *results.Summary, log *progress.Log) {
	if !s.Succeeded() {
		log.Printf("warning: the run in %s ended with status %s, so its model may be poor", dir, s.Status)
	}
}
