package eigen

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/iterate"
	"dprg-mpi/internal/job"
	"dprg-mpi/internal/samples"
	"dprg-mpi/internal/shard"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// instance is one agent's rows, and its objective.
type instance struct {
	*job.Job
	options  Options
	shape    shard.Shape
	store    *samples.Store
	manifold manifold.Manifold

	// Prepare sets these.
	stats   samples.Statistics
	problem *problems.Eigen
}

func (e *instance) Manifold() manifold.Manifold { return e.manifold }
func (e *instance) Objective() manifold.Problem { return e.problem }

// Prepare centres and scales the rows.
func (e *instance) Prepare() (_ *mat.Dense, err error) {
	e.stats = e.store.Finish(e.Network)
	if err := e.CheckMagnitude(append([]float64{e.stats.Energy}, e.stats.Scale...)...); err != nil {
		return nil, err
	}
	if e.options.descending() {
		e.problem = problems.NewPCA(e.manifold, e.store)
	} else if e.problem, err = problems.NewGEVP(e.manifold.(manifold.Metric), e.store, e.Network); err != nil {
		return nil, fault.Input("%s: %w", e.DataName(), err)
	}
	return nil, nil
}

func (e *instance) Spectral() (*mat.Dense, int, error) {
	return e.problem.Start(e.Network, e.Asked.Seed)
}

func (e *instance) Batches() manifold.Problem {
	if e.Asked.BatchSize >= e.shape.Rows {
		return e.problem
	}
	scatter, choose := e.store.Batch(e.Asked.BatchSize)
	problem := e.problem.On(scatter)
	return e.Job.Batches(e.shape.Rows, func(rows []int) manifold.Problem {
		choose(rows)
		return problem
	})
}

// Curvature compares this agent's AᵀA with the mean, on the dominant subspace.
func (e *instance) Curvature() (lipschitz, unlikeness float64, err error) {
	dominant := problems.NewPCA(e.manifold, e.store)
	x, _, err := dominant.Start(e.Network, e.Asked.Seed)
	if err != nil {
		return 0, 0, err
	}
	own := dense.Like(x)
	dominant.Evaluate(own, x)
	total := slices.Clone(dense.Data(own))
	e.Network.Sum(total)
	dense.Add(dense.Data(own), dense.Data(own), -1/float64(e.Network.Size()), total)
	lipschitz = dominant.Lipschitz()
	return lipschitz, min(lipschitz, 2*iterate.NewModel(e.manifold, dominant).Steepness(own)), nil
}

func (*instance) Advice(*spmd.Sample) string {
	return "the eigenvalues at this rank may be nearly equal, or the data or B ill-conditioned: " +
		"change --rank, or raise --tol or --max-iter"
}
