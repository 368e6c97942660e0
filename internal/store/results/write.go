package results

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/durable"
)

// Write stores a result that one agent holds whole in dir, in place of any earlier one.
func (r *Result) Write(dir string) error {
	return comm.RunLocal(1, func(t comm.Transport) error { return r.WriteTogether(t, dir, func() {}) })
}

// WriteTogether is Write for all agents of a run, which all get the same error. Nothing in dir changes until
// every agent's files are on disk. They call written just before the summary is added, which it may complete.
func (r *Result) WriteTogether(t comm.Transport, dir string, written func()) error {
	w := &writer{dir: dir, first: t.Rank() == 0}
	w.writesScores = r.Scores != nil && r.Scores.Agents > 0
	defer w.staged.Discard()
	r.stage(w)
	err := collective.FirstError(t, w.err)
	if written(); err != nil {
		return err
	}

	// The summary vouches for the files beside it. So the old one goes before any of them is replaced,
	// and the new one comes when all are.
	var summary durable.Batch
	defer summary.Discard()
	if path := filepath.Join(dir, summaryFile); w.first {
		if err = summary.Add(durable.File{Path: path, Write: r.Summary.Write}); err == nil {
			err = durable.Remove(path)
		}
	}
	if err = collective.FirstError(t, err); err != nil {
		return err
	}
	if err = collective.FirstError(t, w.staged.Commit()); err != nil {
		return err
	}
	if w.first {
		if err = r.removeOlder(w); err == nil {
			err = summary.Commit()
		}
	}
	return collective.FirstError(t, err)
}

// stage goes through the files that this agent has a part in.
func (r *Result) stage(w *writer) {
	switch {
	case r.Factors != nil && w.first:
		r.Factors.writePoint(w, r.X)
		r.Factors.write(w, r.X.RawMatrix().Cols)
	case r.Factors != nil:
		r.Factors.writeColumns(w, r.X.RawMatrix().Cols)
	case w.first || r.Sliced != nil:
		r.writePoint(w)
		r.writeEigen(w)
	case r.Scores != nil:
		r.Scores.write(w)
	}
	if w.first {
		w.add(traceFile, func(w io.Writer) error { return writeTrace(w, r.Trace) })
	}
}

func (r *Result) writePoint(w *writer) {
	var x []float64
	rank := []float64{0}
	if r.X != nil && !r.X.IsEmpty() {
		x, rank[0] = dense.Data(r.X), float64(r.X.RawMatrix().Cols)
	}
	if r.Sliced != nil { // An agent may have no row.
		r.Sliced.Reduce(rank, comm.Max)
	}
	w.rows(pointFile, r.Sliced, x, int(rank[0]))
}

// removeOlder deletes the result files that only an earlier run had.
func (r *Result) removeOlder(w *writer) error {
	for _, name := range present(w.dir) {
		if !slices.Contains(w.names, name) && !r.Scores.ofAnother(name) {
			if err := durable.Remove(filepath.Join(w.dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

// writer stages one agent's files. Only agent 0 has any, but for the scores of an {agent} file.
type writer struct {
	dir                 string
	first, writesScores bool
	staged              durable.Batch
	names               []string
	err                 error // the first
}

// add stages a file. It always calls write, since that may be this agent's part in a gather. For the same reason
// write never hears of a full disk, and so stays in step with the other agents.
func (w *writer) add(name string, write func(io.Writer) error) {
	called := false
	if w.err == nil && (w.first || w.writesScores && scoreFiles.MatchString(name)) {
		_ = os.MkdirAll(w.dir, 0o777) // An agent may have a disk of its own. Add reports a failure.
		w.names = append(w.names, name)
		w.err = w.staged.Add(durable.File{Path: filepath.Join(w.dir, name), Write: func(file io.Writer) error {
			called = true
			out := &sink{file: file}
			err := write(out)
			return cmp.Or(out.err, err)
		}})
	}
	if !called {
		_ = write(new(sink))
	}
}

// addAt is add for a file that is not written in order.
func (w *writer) addAt(name string, write func(io.WriterAt) error) {
	w.add(name, func(w io.Writer) error { return write(w.(*sink)) })
}

// sink writes to a file until that fails, and keeps the error to itself. With no file it discards.
type sink struct {
	file io.Writer
	err  error
}

func (s *sink) Write(data []byte) (int, error) {
	if s.file != nil && s.err == nil {
		_, s.err = s.file.Write(data)
	}
	return len(data), nil
}

func (s *sink) WriteAt(data []byte, offset int64) (int, error) {
	if s.file != nil && s.err == nil {
		_, s.err = s.file.(io.WriterAt).WriteAt(data, offset)
	}
	return len(data), nil
}

// rows adds a .npy file whose rows the agents hold in turn. With a nil among this agent has them all.
func (w *writer) rows(name string, among comm.Transport, values []float64, width int) {
	all := collective.NewSequence(among, len(values))
	w.values(name, all, values, all.Total/width, width)
}

// vector is rows for a file of one row.
func (w *writer) vector(name string, among comm.Transport, values []float64) {
	all := collective.NewSequence(among, len(values))
	w.values(name, all, values, 1, all.Total)
}

func (w *writer) values(name string, all collective.Sequence, values []float64, rows, cols int) {
	w.add(name, func(w io.Writer) error {
		var encoded bytes.Buffer
		return cmp.Or(npy.WriteHeader(w, rows, cols), all.Copy(w, window, func(from, to int) []byte {
			encoded.Reset()
			_ = npy.WriteFloats(&encoded, values[from:to]) // to memory
			return encoded.Bytes()
		}))
	})
}
