package apply

import (
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
)

// Transform writes the scores of the source's rows under a pca or gevp model, as a .npy matrix or
// as CSV. With Source.Label, the CSV has the rows' labels in its first field.
func Transform(w io.Writer, r Request, whiten bool) error {
	model, err := r.open()
	if err != nil {
		return err
	}
	if model.Summary.Eigenvalues == nil {
		return fault.Input("%s holds a run of %s, and transform needs pca or gevp: for lrmc use predict",
			r.Model, model.Summary.Problem)
	}
	if whiten {
		if err := r.whiten(model); err != nil {
			return err
		}
	}
	r.inherit(model.Summary, solvekit.ReaderFlags(&r.Source))
	r.chooseDataset(model.Summary)
	r.chooseColumns(model.Summary)

	return comm.RunLocal(1, func(t comm.Transport) error { return r.score(w, t, model) })
}

// score takes the rows through the steps of training, and writes their products with the components.
func (r *Request) score(w io.Writer, t comm.Transport, model *results.Result) error {
	const needsFill = "the model has no value for a gap: solve again with --fill mean"
	settings := model.Summary.Settings
	r.Source.Normalize, _ = settings["normalize"].(float64)
	r.Source.MayBeMissing, r.Source.Remedy = model.Fill != nil, needsFill
	var out *scoreWriter
	var stage *preprocess.Stage
	open := func(shape shard.Shape) (shard.Sink, error) {
		if err := r.checkShape(shape, model); err != nil {
			return nil, err
		}
		out = newScoreWriter(w, r.wantsNPY(), shape, model.X.RawMatrix().Cols)
		return preprocess.NewScorer(shape, preprocess.Columns(model.Scaling), dense.Data(model.X), out.write), nil
	}
	gapsPass := false
	report, err := shard.Rows(t, r.Source, func(shape shard.Shape) (_ shard.Sink, err error) {
		gapsPass = shape.Genotypes
		stage, err = preprocess.NewStage(shape, settings["log1p"] == true, open)
		return stage, err
	})
	if err != nil {
		return err
	}
	r.Log.Read(report.Summary, report.Notices...)
	switch err := stage.Err(r.Source.Path, 0, report.Names); {
	case err != nil:
		return fmt.Errorf("%w (the model in %s was fitted with it)", err, r.Model)
	case out.unfit && gapsPass && model.Fill == nil:
		return fault.Input("%s has missing genotypes, and %s", r.Source.Path, needsFill)
	case out.unfit:
		return fault.Input("%s: a score overflows: give data on the scale that the model was fitted to", r.Source.Path)
	}
	return out.close()
}

// chooseDataset takes the array that training had, if the file has one of that name and the user names none.
// A model that an earlier release could apply keeps to the file's usual array, and so gives the scores that it gave.
func (r *Request) chooseDataset(s *results.Summary) {
	options := r.Source.Options
	if options.Dataset != "" || s.Format < results.Format2 && r.Source.Trained.Grid == nil {
		return
	}
	if options.Dataset, _ = s.Settings["dataset"].(string); options.Dataset != "" {
		if _, err := datafile.Inspect(r.Source.Path, options); err == nil {
			r.Source.Dataset = options.Dataset
		}
	}
}

// chooseColumns picks those that training had, unless the user has chosen. With --transpose the choice is of samples.
func (r *Request) chooseColumns(s *results.Summary) {
	source := &r.Source
	chosen := source.Columns != nil || source.DropColumns != nil || source.ColumnsFrom != ""
	switch {
	case chosen && !source.Transpose:
	case s.Data != nil && s.Data.Names != nil:
		source.Want = s.Data.Names
	case !source.Transpose && s.Settings["transpose"] != true:
		source.Columns, source.DropColumns = savedList(s, "columns"), savedList(s, "drop_columns")
		source.ColumnsFrom, _ = s.Settings["columns_from"].(string)
	}
}

func (r *Request) checkShape(shape shard.Shape, model *results.Result) error {
	path, d := r.Source.Path, model.X.RawMatrix().Rows
	switch {
	case shape.Cols != d && r.Source.Transpose:
		return fault.Input("%s has %d rows but the model in %s has %d features: "+
			"leave out --transpose if the samples are the rows",
			path, shape.Cols, r.Model, d)
	case shape.Cols != d && shape.Rows == d:
		return fault.Input("%s has %d columns but the model in %s has %d: add --transpose if the samples are the columns",
			path, shape.Cols, r.Model, d)
	case shape.Cols != d:
		return fault.Input("%s has %d columns but the model in %s has %d: choose them with --columns or --drop-columns",
			path, shape.Cols, r.Model, d)
	case r.Source.Label && r.wantsNPY():
		return fault.Input("--out %s cannot hold labels: name a .csv file, or leave out --labels", r.Out)
	case r.Source.Label && shape.Labels == nil:
		return fault.Input("%s has no row labels: leave out --labels", path)
	}
	return nil
}

// whiten scales the components so that the training rows' scores have unit variance, with divisor N − 1.
func (r *Request) whiten(model *results.Result) error {
	s := model.Summary
	samples, _ := s.Settings["samples"].(float64)
	if samples *= float64(s.Agents); s.Data != nil {
		samples = float64(s.Data.Rows)
	}
	divisor := max(samples-1, 1)
	if s.Settings["gram"] == true {
		divisor = 1 // The file was the covariance matrix itself.
	}
	factors := make([]float64, len(s.Eigenvalues))
	for k, value := range s.Eigenvalues {
		if !(value > 1e-14*floats.Max(s.Eigenvalues)) {
			return fault.Input("component %d in %s has no variance beyond rounding, so --whiten cannot scale it: "+
				"solve again with a lower --rank", k+1, r.Model)
		}
		factors[k] = math.Sqrt(divisor / value)
	}
	if len(factors) != model.X.RawMatrix().Cols {
		return fault.Input("%s has another number of eigenvalues than of components: "+
			"use the folder as the solve wrote it", r.Model)
	}
	for row := range slices.Chunk(dense.Data(model.X), len(factors)) {
		floats.Mul(row, factors)
	}
	if model.Mean == nil {
		r.Log.Printf("the model was not centred, so the scores have unit variance about 0, not about their mean")
	}
	return nil
}
