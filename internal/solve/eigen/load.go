package eigen

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/job"
	"dprg-mpi/internal/phrase"
	"dprg-mpi/internal/samples"
	"dprg-mpi/internal/shard"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// Load reads or generates the rows, and the metric.
func (o *Options) Load(j *job.Job) (_ job.Instance, err error) {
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
	o := samples.Options{
		Center: e.options.centred(), Standardize: e.options.Standardize && !e.options.generalized,
		KeepRows: e.Asked.BatchSize > 0, FewPasses: e.fewPasses(), Threads: e.Threads, Gram: e.options.Gram,
	}
	height := shape.Rows // of the matrix in this agent's file
	if !shape.Private {
		height = shape.TotalRows
		o.First, _ = dense.Share(shape.TotalRows, e.Transport.Size(), e.Transport.Rank())
	}
	if e.options.Gram && height != shape.Cols && height > 0 {
		return nil, fault.Input("%s: --gram needs a square matrix, but there are %s of %s: leave out --gram if the rows are samples",
			e.DataName(), phrase.Count(height, "row", "rows"), phrase.Count(shape.Cols, "column", "columns"))
	}
	if e.store, err = samples.New(shape, o); err != nil {
		return nil, err
	}
	if e.Asked.HasFile() && !e.options.Gram && height == shape.Cols && height > 1 {
		e.symmetry = newSymmetry(e.store, shape, o.First)
		return e.symmetry, nil
	}
	return e.store, nil
}

func (e *instance) generate(s problems.SyntheticRows) (vectors *mat.Dense, err error) {
	if err := e.CheckRoom(fmt.Sprint("generating data of --dim ", s.Dim), 6*float64(s.Dim)*float64(s.Rank(e.Transport.Size()))); err != nil {
		return nil, err
	}
	if _, err := e.open(shard.Shape{Rows: s.Samples, TotalRows: s.Samples * e.Transport.Size(), Cols: s.Dim}); err != nil {
		return nil, err
	}
	e.Transport.Sync()
	return s.Generate(e.Network, e.store.AddFloats)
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

// truth is the solution for synthetic data whose AᵀA has the given eigenvectors,
// or nil if there is no single one.
func (e *instance) truth(vectors, b *mat.Dense) *mat.Dense {
	d, r := e.manifold.Dims()
	if _, rank := vectors.Dims(); rank < r || !e.options.descending() && rank < d {
		return nil
	} else if b == nil {
		return mat.DenseCopyOf(vectors.Slice(0, d, 0, r))
	}
	// With B = UᵀU and AᵀA = FFᵀ, the problem is the ordinary one for (U⁻ᵀF)(U⁻ᵀF)ᵀ.
	var cholesky mat.Cholesky
	var u mat.TriDense
	var f, reduced, x mat.Dense
	if !cholesky.Factorize(mat.NewSymDense(d, dense.Data(b))) {
		return nil
	}
	cholesky.UTo(&u)
	f.Apply(func(_, k int, v float64) float64 { return v * math.Pow(e.options.Decay, float64(k+1)) }, vectors)
	if u.SolveTo(&f, true, &f) != nil {
		return nil
	}
	reduced.Mul(&f, f.T())
	eigen, first := dense.NewEigen(d), 0
	if e.options.Largest {
		first = d - r
	}
	if !eigen.Factor(dense.Data(&reduced)) || u.SolveTo(&x, false, mat.NewDense(d, d, eigen.Vectors).Slice(0, d, first, first+r)) != nil {
		return nil
	}
	return &x
}
