package eigen

import (
	"fmt"
	"math"
	"runtime"
	"strings"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/covariance"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Load reads or generates the data, and the metric.
func (o *Options) Load(j *solvekit.Job) (_ solvekit.Instance, err error) {
	e := &instance{Job: j, options: *o, rank: j.Asked.Rank}
	if o.Variance != nil {
		e.rank = 1
	}
	synthetic := problems.SyntheticRows{Samples: o.Samples, Dim: o.Dim, Decay: o.Decay, Seed: j.Asked.Seed}
	var vectors *mat.Dense // of the synthetic data
	if j.Asked.HasFile() {
		err = e.loadFile()
	} else {
		vectors, err = e.generate(synthetic)
	}
	if err != nil {
		return nil, err
	}

	e.manifold = manifold.NewStiefel(e.dim(), e.rank)
	var b *mat.Dense
	if o.generalized {
		if b, err = e.loadMetric(synthetic); err != nil {
			return nil, err
		}
	}
	if vectors != nil && !o.centred() && o.Decay < 1 && o.Variance == nil {
		j.Truth = e.truth(vectors, b)
	}
	return e, nil
}

// loadFile reads the data on the side that suits it.
func (e *instance) loadFile() error {
	if err := e.read(e.suitsShortSide); err != nil {
		return err
	}
	if e.features != nil {
		if e.stats = e.features.Finish(e.Network, e.weights); e.fewHeavyColumns() {
			e.features, e.stage, e.stats = nil, nil, covariance.Statistics{}
			runtime.GC()
			if err := e.read(nil); err != nil {
				return err
			}
		} else {
			e.Contents[sideKey] = "by columns"
		}
	}
	e.Announce(e.report)
	e.Checksum ^= math.Float64bits(e.unit) // The same bytes mean other values in IDX.
	if e.options.Log1p || e.options.Weights != "" {
		e.Checksum ^= 1 // A checkpoint from before these flags says nothing of them.
	}
	return nil
}

// source is the data, as both readings of it see it.
func (e *instance) source() shard.Source {
	source := e.Source()
	source.MayBeMissing = e.options.Fill != ""
	if !e.options.Gram {
		source.Remedy = "add --fill mean to put the column's mean in its place, or use lrmc for data with many gaps"
	}
	return source
}

func (e *instance) read(byFeatures func(shard.Shape) bool) (err error) {
	source := e.source()
	source.ByFeatures, source.Label = byFeatures, e.options.Scores
	first := -1
	e.report, err = shard.Rows(e.Transport, source, func(shape shard.Shape) (_ shard.Sink, err error) {
		if e.unit = shape.Scale; !shape.Private && (shape.ByFeatures || !source.Shuffle) {
			first, _ = dense.Share(shape.TotalRows, e.Transport.Size(), e.Transport.Rank())
		} else if shape.Private {
			first = 0
		}
		if shape.Genotypes && !e.options.Gram {
			e.options.Fill, e.Chosen["fill"] = byMean, byMean
		}
		e.stage, err = preprocess.NewStage(shape, e.options.Log1p, e.open)
		return e.stage, err
	})
	if err != nil {
		return err
	}
	path := strings.ReplaceAll(e.DataName(), "{agent}", fmt.Sprint(e.Transport.Rank()))
	if err := e.stage.Err(path, first, e.report.Names); err != nil {
		return err
	}
	if err := e.loadWeights(); err != nil {
		return err
	}
	e.Transport.Sync()
	return nil
}

// open returns the sink for this agent's rows or, if the shape is by features, for its columns.
func (e *instance) open(shape shard.Shape) (_ shard.Sink, err error) {
	o := covariance.Options{
		Center: e.options.centred(), Standardize: e.options.Standardize && !e.options.generalized,
		Fill: e.options.Fill != "", KeepRows: e.Asked.BatchSize > 0, Threads: e.Threads, Gram: e.options.Gram,
	}
	height := shape.Rows // of the matrix in this agent's file
	if !shape.Private {
		height = shape.TotalRows
		o.First, _ = dense.Share(shape.TotalRows, e.Transport.Size(), e.Transport.Rank())
	}
	if e.shape, e.first, e.held = shape, 0, shape.Cols; shape.ByFeatures {
		e.shape.Rows, e.shape.TotalRows, e.shape.Cols = shape.Cols, shape.Cols, shape.TotalRows
		e.first, e.held = o.First, shape.Rows
		e.features, err = covariance.NewFeatures(shape, o)
		return e.features, err
	}
	if err := e.CheckShape(shape.Cols, e.rank, "columns of "+e.DataName()); err != nil {
		return nil, err
	}
	if e.options.Gram && height != shape.Cols && height > 0 {
		return nil, fault.Input("%s: --gram needs a square matrix, but there are %s of %s: "+
			"leave out --gram if the rows are samples",
			e.DataName(), phrase.Count(height, "row", "rows"), phrase.Count(shape.Cols, "column", "columns"))
	}
	if err := e.checkMetric(); err != nil {
		return nil, err
	}
	o.FewPasses = e.fewPasses()
	if e.store, err = covariance.New(shape, o); err != nil {
		return nil, err
	}
	if e.Asked.HasFile() && !e.options.Gram && height == shape.Cols && height > 1 {
		e.symmetry = newSymmetry(e.store, shape, o.First)
		return e.symmetry, nil
	}
	return e.store, nil
}

const (
	// largeSparse is the order from which a sparse factorization is far ahead of gevp's dense ones.
	largeSparse = 2000
	useSLEPc    = "gevp holds dense d x d matrices, whatever the files are: " +
		"for the smallest eigenvalues of a large sparse matrix, use SLEPc"
)

// checkMetric says, before any data is read, if gevp's dense matrices will not fit or are a poor way.
func (e *instance) checkMetric() error {
	if !e.options.generalized {
		return nil
	}
	d := e.shape.Cols
	outOfScope := e.shape.Kind == shard.Sparse && !e.options.Largest && d >= largeSparse
	err := e.CheckNeed(fmt.Sprintf("a metric of %d x %d", d, d), e.metricNeed(), e.Smaller())
	switch {
	case err != nil && outOfScope:
		return fault.Input("%s: a metric of %d x %d does not fit in memory; %s", e.DataName(), d, d, useSLEPc)
	case outOfScope:
		e.Log.Printf("warning: %s", useSLEPc)
		e.Note("%s", useSLEPc)
	}
	return err
}

// loadMetric sets the generalized Stiefel manifold, and returns its B.
func (e *instance) loadMetric(s problems.SyntheticRows) (b *mat.Dense, err error) {
	d := e.shape.Cols
	if e.options.Metric == "" {
		b = s.Metric()
	} else if b, err = e.ReadMatrix("--metric", e.options.Metric, d, d); err != nil {
		return nil, err
	}
	if e.manifold, err = manifold.NewGeneralizedStiefel(b, e.rank); err != nil && e.options.Metric == "" {
		return nil, fault.Input("at --dim %d the paper's %w: lower --dim", d, err)
	} else if err != nil {
		return nil, fault.Input("--metric %s: %w; give a symmetric positive definite matrix", e.options.Metric, err)
	}
	return b, nil
}
