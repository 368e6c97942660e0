package apply

import (
	"io"
	"strconv"

	"dprg-mpi/internal/datafile"
)

// scoreWriter streams a matrix as .npy or CSV, keeping the first error.
type scoreWriter struct {
	w    io.Writer
	npy  bool
	cols int
	text []byte
	err  error
}

func newScoreWriter(w io.Writer, npy bool, rows, cols int) *scoreWriter {
	s := &scoreWriter{w: w, npy: npy, cols: cols}
	if npy {
		s.err = datafile.WriteNPYHeader(w, rows, cols)
		return s
	}
	for k := range cols {
		s.text = append(strconv.AppendInt(append(s.text, "pc"...), int64(k+1), 10), s.after(k))
	}
	_, s.err = w.Write(s.text)
	return s
}

// after is the character that follows value k.
func (s *scoreWriter) after(k int) byte {
	if (k+1)%s.cols == 0 {
		return '\n'
	}
	return ','
}

// write adds whole rows.
func (s *scoreWriter) write(values []float64) {
	switch {
	case s.err != nil:
	case s.npy:
		s.err = datafile.WriteFloats(s.w, values)
	default:
		s.text = s.text[:0]
		for k, value := range values {
			s.text = append(strconv.AppendFloat(s.text, value, 'g', -1, 64), s.after(k))
		}
		_, s.err = s.w.Write(s.text)
	}
}
