package solve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/iterate"
	"dprg-mpi/internal/samples"
	"dprg-mpi/internal/shard"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

// eigenJob is a pca or gevp solve.
type eigenJob struct {
	*job
	store   *samples.Store
	stats   samples.Statistics
	shape   shard.Shape
	problem *problems.Eigen
}

// loadEigen reads or generates the data, and returns the rest of the set-up.
func (j *job) loadEigen() (prepare func() error, err error) {
	e := &eigenJob{job: j}
	synthetic := problems.SyntheticRows{Samples: j.Samples, Dim: j.Dim, Decay: j.Decay, Seed: j.Seed}
	var vectors *mat.Dense // of the synthetic data
	if j.Source.Path == "" {
		vectors, err = e.generate(synthetic)
	} else {
		err = e.read()
	}
	if err != nil {
		return nil, err
	}

	j.instance.manifold = manifold.NewStiefel(e.shape.Cols, j.Rank)
	var b *mat.Dense
	if j.Problem == GEVP {
		if b, err = e.loadMetric(synthetic); err != nil {
			return nil, err
		}
	}
	if vectors != nil && !j.Center && j.Decay < 1 {
		j.instance.truth = e.truth(vectors, b)
	}
	return e.prepare, nil
}

func (e *eigenJob) read() error {
	report, err := shard.Rows(e.transport, e.Source, e.open)
	if err != nil {
		return err
	}
	e.announce(report)
	e.instance.checksum ^= math.Float64bits(e.shape.Scale) // The same bytes mean other values in IDX.
	return nil
}

func (e *eigenJob) open(shape shard.Shape) (shard.Sink, error) {
	e.shape = shape
	err := e.checkShape(shape.Cols, "columns of "+e.dataName())
	if err == nil {
		e.store, err = samples.New(shape, samples.Options{Center: e.Center, Standardize: e.Standardize, KeepRows: e.BatchSize > 0, Threads: *e.Threads})
	}
	return e.store, err
}

func (e *eigenJob) generate(s problems.SyntheticRows) (vectors *mat.Dense, err error) {
	if err := e.checkRoom(fmt.Sprint("generating data of --dim ", s.Dim), 6*float64(s.Dim)*float64(s.Rank(e.transport.Size()))); err != nil {
		return nil, err
	}
	if _, err := e.open(shard.Shape{Rows: s.Samples, TotalRows: s.Samples * e.transport.Size(), Cols: s.Dim}); err != nil {
		return nil, err
	}
	e.transport.Sync()
	return s.Generate(e.network, e.store.AddFloats)
}

// loadMetric sets the generalized Stiefel manifold, and returns its B.
func (e *eigenJob) loadMetric(s problems.SyntheticRows) (b *mat.Dense, err error) {
	d := e.shape.Cols
	if err := e.checkRoom(fmt.Sprintf("a metric of %d x %d", d, d), 10*float64(d)*float64(d)); err != nil {
		return nil, err
	}
	if e.Metric == "" {
		b = s.Metric()
	} else if b, err = e.readMatrix("--metric", e.Metric, d, d); err != nil {
		return nil, err
	}
	if e.instance.manifold, err = manifold.NewGeneralizedStiefel(b, e.Rank); err != nil && e.Metric == "" {
		return nil, fault.Input("at --dim %d the paper's %w: lower --dim", d, err)
	} else if err != nil {
		return nil, fault.Input("--metric %s: %w; give a symmetric positive definite matrix", e.Metric, err)
	}
	return b, nil
}

// truth is the solution for synthetic data whose AᵀA has the given eigenvectors,
// or nil if there is no single one.
func (e *eigenJob) truth(vectors, b *mat.Dense) *mat.Dense {
	d, r := e.instance.manifold.Dims()
	if _, rank := vectors.Dims(); rank < r || !e.descending() && rank < d {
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
	f.Apply(func(_, k int, v float64) float64 { return v * math.Pow(e.Decay, float64(k+1)) }, vectors)
	if u.SolveTo(&f, true, &f) != nil {
		return nil
	}
	reduced.Mul(&f, f.T())
	eigen, first := dense.NewEigen(d), 0
	if e.Largest {
		first = d - r
	}
	if !eigen.Factor(dense.Data(&reduced)) || u.SolveTo(&x, false, mat.NewDense(d, d, eigen.Vectors).Slice(0, d, first, first+r)) != nil {
		return nil
	}
	return &x
}

func (e *eigenJob) descending() bool { return e.Problem == PCA || e.Largest }

func (e *eigenJob) prepare() (err error) {
	e.stats = e.store.Finish(e.network)
	if err := e.checkMagnitude(append([]float64{e.stats.Energy}, e.stats.Scale...)...); err != nil {
		return err
	}
	in := &e.instance
	if e.descending() {
		e.problem = problems.NewPCA(in.manifold, e.store)
	} else if e.problem, err = problems.NewGEVP(in.manifold.(manifold.Metric), e.store, e.network); err != nil {
		return fault.Input("%s: %w", e.dataName(), err)
	}
	in.problem, in.curvature, in.finish = e.problem, e.curvature, e.finish
	in.spectral = func() (*mat.Dense, int, error) { return e.problem.Start(e.network, e.Seed) }
	in.stochastic = func() manifold.Problem {
		return e.newBatches(e.shape.Rows, func(size int) func([]int) manifold.Problem {
			scatter, choose := e.store.Batch(size)
			problem := e.problem.On(scatter)
			return func(rows []int) manifold.Problem { choose(rows); return problem }
		})
	}
	return nil
}

// curvature compares this agent's AᵀA with the mean, on the dominant subspace.
func (e *eigenJob) curvature() (lipschitz, unlikeness float64, err error) {
	dominant := problems.NewPCA(e.instance.manifold, e.store)
	x, _, err := dominant.Start(e.network, e.Seed)
	if err != nil {
		return 0, 0, err
	}
	own := dense.Like(x)
	dominant.Evaluate(own, x)
	total := slices.Clone(dense.Data(own))
	e.network.Sum(total)
	dense.Add(dense.Data(own), dense.Data(own), -1/float64(e.network.Size()), total)
	lipschitz = dominant.Lipschitz()
	return lipschitz, min(lipschitz, 2*iterate.NewModel(e.instance.manifold, dominant).Steepness(own)), nil
}

// rayleigh is xᵀAᵀAx, over all rows.
func (e *eigenJob) rayleigh(x *mat.Dense) []float64 {
	e.problem.Evaluate(dense.Like(x), x)
	total := slices.Clone(e.problem.Curvature())
	e.network.Total(total)
	return total
}

// finish rotates x into eigenvectors. The eigenvalues are those vectors' own
// quotients: the r x r solve gives a small one only to the rounding of the largest.
func (e *eigenJob) finish() {
	x, s, r := e.result.X, e.result.Summary, e.Rank
	vectors, eigen := mat.DenseCopyOf(x), dense.NewEigen(r)
	if eigen.Factor(e.rayleigh(x)) {
		// Another kind of processor could choose other signs, or another basis for a repeated eigenvalue.
		copy(datafile.Memory(eigen.Vectors), e.transport.Broadcast(datafile.Memory(eigen.Vectors)))
		vectors.Mul(x, mat.NewDense(r, r, eigen.Vectors))
	}
	quotients, order := e.rayleigh(vectors), datafile.Positions(r)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(quotients[i*r+i], quotients[j*r+j]) })
	if e.descending() {
		slices.Reverse(order)
	}
	for k, from := range order {
		x.SetCol(k, oriented(mat.Col(nil, from, vectors)))
		s.Eigenvalues = append(s.Eigenvalues, max(quotients[from*r+from], 0))
	}
	e.result.Mean, e.result.Scale = e.stats.Mean, e.stats.Scale
	if e.Problem == PCA {
		e.explain()
	}
	largest := []float64{floats.Max(s.Eigenvalues)}
	if !e.descending() {
		largest[0] = e.problem.Lipschitz()
		e.network.Total(largest)
	}
	if floats.Min(s.Eigenvalues) <= 1e-9*largest[0] {
		e.note("rounding limits each eigenvalue to about ±%.1g, so the least ones and their vectors may be inexact or arbitrary: "+
			"the data has too low a rank, or needs --center or --standardize", 1e-14*largest[0])
	}
}

// oriented makes the largest entry of v positive. Of entries equal but for the
// solver's error it takes the first, so that the sign does not depend on the seed.
func oriented(v []float64) []float64 {
	largest := floats.Norm(v, math.Inf(1))
	if k := slices.IndexFunc(v, func(entry float64) bool { return math.Abs(entry) >= (1-1e-7)*largest }); k >= 0 && v[k] < 0 {
		floats.Scale(-1, v)
	}
	return v
}

func (e *eigenJob) explain() {
	s := e.result.Summary
	for _, value := range s.Eigenvalues {
		s.ExplainedVariance = append(s.ExplainedVariance, value/float64(max(e.shape.TotalRows-1, 1)))
		s.ExplainedVarianceRatio = append(s.ExplainedVarianceRatio, value/max(e.stats.Energy, 1e-300))
	}
	if !e.Center {
		e.note("the data was not centred, so variance is measured about 0; add --center for the usual PCA")
	}
	if e.stats.Constant > 0 {
		e.note("constant columns, centred but not scaled: %d", e.stats.Constant)
	}
}
