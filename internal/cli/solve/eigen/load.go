package eigen

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/covariance"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Load reads or generates the rows, and the metric.
func (o *Options) Load(j *solvekit.Job) (_ solvekit.Instance, err error) {
	e := &instance{Job: j, options: *o, rank: j.Asked.Rank}
	if o.Variance != nil {
		e.rank = 1
	}
	synthetic := problems.SyntheticRows{Samples: o.Samples, Dim: o.Dim, Decay: o.Decay, Seed: j.Asked.Seed}
	var vectors *mat.Dense // of the synthetic data
	if j.Asked.HasFile() {
		err = e.read()
	} else {
		vectors, err = e.generate(synthetic)
	}
	if err != nil {
		return nil, err
	}

	e.manifold = manifold.NewStiefel(e.shape.Cols, e.rank)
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

func (e *instance) read() (err error) {
	if e.report, err = shard.Rows(e.Transport, e.Source(), e.open); err != nil {
		return err
	}
	e.Announce(e.report)
	e.Checksum ^= math.Float64bits(e.shape.Scale) // The same bytes mean other values in IDX.
	return nil
}

func (e *instance) open(shape shard.Shape) (_ shard.Sink, err error) {
	e.shape = shape
	if err := e.CheckShape(shape.Cols, e.rank, "columns of "+e.DataName()); err != nil {
		return nil, err
	}
	o := covariance.Options{
		Center: e.options.centred(), Standardize: e.options.Standardize && !e.options.generalized,
		KeepRows: e.Asked.BatchSize > 0, FewPasses: e.fewPasses(), Threads: e.Threads, Gram: e.options.Gram,
	}
	height := shape.Rows // of the matrix in this agent's file
	if !shape.Private {
		height = shape.TotalRows
		o.First, _ = dense.Share(shape.TotalRows, e.Transport.Size(), e.Transport.Rank())
	}
	if e.options.Gram && height != shape.Cols && height > 0 {
		return nil, fault.Input("%s: --gram needs a square matrix, but there are %s of %s: "+
			"leave out --gram if the rows are samples",
			e.DataName(), phrase.Count(height, "row", "rows"), phrase.Count(shape.Cols, "column", "columns"))
	}
	if e.store, err = covariance.New(shape, o); err != nil {
		return nil, err
	}
	if e.Asked.HasFile() && !e.options.Gram && height == shape.Cols && height > 1 {
		e.symmetry = newSymmetry(e.store, shape, o.First)
		return e.symmetry, nil
	}
	return e.store, nil
}

// loadMetric sets the generalized Stiefel manifold, and returns its B.
func (e *instance) loadMetric(s problems.SyntheticRows) (b *mat.Dense, err error) {
	d := e.shape.Cols
	if err := e.CheckRoom(fmt.Sprintf("a metric of %d x %d", d, d), 10*float64(d)*float64(d)); err != nil {
		return nil, err
	}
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
