package apply

import (
	"cmp"
	"io"

	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
)

// scoreWriter streams a matrix as .npy or CSV, keeping the first error.
type scoreWriter struct {
	w      io.Writer
	table  *results.ComponentTable // nil for .npy
	labels []string                // of the rows still to come, or nil
	err    error
	unfit  bool // some score was not finite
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
	if s.unfit = s.unfit || !dense.Finite(values...); s.table == nil {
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
