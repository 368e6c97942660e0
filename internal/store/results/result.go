package results

import (
	"io"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/durable"
)

// The files of every result folder.
const (
	summaryFile = "summary.json"
	traceFile   = "trace.csv"
	pointFile   = "x.npy"
)

var allFiles = slices.Concat([]string{summaryFile, traceFile, pointFile}, eigenFiles, factorFiles)

// Result is the contents of a result folder.
type Result struct {
	Summary *Summary
	Trace   []Row
	X       *mat.Dense

	Scaling          // for pca and gevp
	Answers          // likewise
	Factors *Factors // for lrmc
}

// Write stores r in dir, in place of any earlier result. The summary comes last,
// so that it vouches for the rest.
func (r *Result) Write(dir string) error {
	w := &writer{dir: dir}
	d, rank := r.X.Dims()
	w.matrix(pointFile, d, dense.Data(r.X))
	r.write(w)
	r.writeEigen(w)
	if r.Factors != nil {
		r.Factors.write(w, rank)
	}
	w.add(traceFile, func(w io.Writer) error { return writeTrace(w, r.Trace) })
	w.add(summaryFile, r.Summary.Write)
	if err := durable.Write(w.files...); err != nil {
		return err
	}
	for _, name := range present(dir) {
		path := filepath.Join(dir, name)
		if !slices.ContainsFunc(w.files, func(f durable.File) bool { return f.Path == path }) &&
			!r.Scores.ofAnother(name) {
			if err := os.Remove(path); err != nil {
				return err
			}
		}
	}
	return nil
}

// Assist is the part of every agent but 0 in Write.
func (r *Result) Assist(dir string) error {
	_, rank := r.X.Dims()
	r.Factors.assist(rank)
	return r.Scores.Assist(dir)
}

// writer lists the files to write.
type writer struct {
	dir   string
	files []durable.File
}

func (w *writer) add(name string, write func(io.Writer) error) {
	w.files = append(w.files, durable.File{Path: filepath.Join(w.dir, name), Write: write})
}

// matrix adds a .npy file, unless data is nil.
func (w *writer) matrix(name string, rows int, data []float64) {
	if data != nil {
		w.add(name, func(w io.Writer) error { return npy.Write(w, rows, len(data)/rows, data) })
	}
}

// ReadModel reads all of a result folder but its trace.
func ReadModel(dir string) (*Result, error) {
	summary, err := ReadSummary(dir)
	if err != nil {
		return nil, err
	}
	model, r := &Result{Summary: summary}, &reader{dir: dir}
	if model.X = r.matrix(pointFile); r.err != nil {
		return nil, r.err
	}
	d, rank := model.X.Dims()
	if summary.Baseline != nil {
		model.Factors = readFactors(r, summary, d, rank)
	} else {
		model.read(r, summary, d)
	}
	return model, r.err
}

// reader reads the files of a folder until one fails.
type reader struct {
	dir string
	err error
}

func (r *reader) matrix(name string) *mat.Dense {
	if r.err != nil {
		return nil
	}
	rows, cols, data, err := npy.ReadFile(filepath.Join(r.dir, name))
	if r.err = err; err != nil {
		return nil
	}
	return mat.NewDense(rows, cols, data)
}

// transposed returns a matrix of the given shape, column by column.
func (r *reader) transposed(name string, rows, cols int) []float64 {
	m := r.matrix(name)
	if r.err != nil {
		return nil
	}
	if height, width := m.Dims(); height != rows || width != cols {
		r.misfit(name)
	}
	return dense.Data(mat.DenseCopyOf(m.T()))
}

func (r *reader) misfit(name string) {
	if r.err == nil {
		r.err = fault.Input("%s does not fit the files beside it: use the folder as the solve wrote it",
			filepath.Join(r.dir, name))
	}
}
