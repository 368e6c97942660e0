package results

import (
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/dense"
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
	// Sliced, unless nil, joins agents that each hold only some rows of X, in turn. One with none may have a nil X.
	Sliced comm.Transport

	Scaling          // for pca and gevp
	Answers          // likewise
	Factors *Factors // for lrmc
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
