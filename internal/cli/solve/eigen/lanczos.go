package eigen

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/lanczos"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/spmd"
)

// wideColumns is the most columns of a dense file that --algorithm auto leaves to dprgt-acc. MNIST has 784.
const wideColumns = 1000

// SuitsLanczos holds for sparse and wide files. A spectral start is of use to the gradient methods alone.
func (e *instance) SuitsLanczos() bool {
	return e.Asked.HasFile() && e.Asked.Init != "spectral" && (e.shape.Kind == shard.Sparse || e.shape.Cols > wideColumns)
}

// fewPasses reports whether the run will take a few dozen thin products with the rows, and no more.
// It needs only their shape.
func (e *instance) fewPasses() bool {
	plan := algorithm.Choose(e.Asked.Options, e, e.Record.Identity["--algorithm"])
	return plan.Algorithm.Name == algorithm.Lanczos && e.options.descending()
}

func (e *instance) Lanczos(guess *mat.Dense) (_ spmd.Method, err error) {
	c := lanczos.Config{
		Network: e.Network, Dim: e.dim(), Rank: e.rank, Tolerance: e.Asked.Tol, Seed: e.Asked.Seed,
		Threads: e.Threads, Points: e.Truth != nil && e.Plan.ReportEvery > 0,
		Altered: e.scatter() != e.matrix(), // Its largest eigenvalues were cut down.
	}
	if e.options.descending() {
		c.Operator = lanczos.Direct(e.scatter(), e.manifold)
	} else {
		c.Operator = lanczos.Inverted(e.problem.Shifted(), e.manifold)
	}
	if e.lanczos, err = lanczos.New(c); err != nil {
		return nil, err
	}
	e.Transport.Sync() // Only some agents may lack the memory.
	if e.Resumed {
		return e.lanczos, nil
	}
	passes, err := e.lanczos.Start(guess)
	if e.Record.StartIterations += passes; err != nil {
		return nil, fault.Input("%s: %w: rescale the data or B", e.DataName(), err)
	}
	return e.lanczos, nil
}

// knownEigenvalues returns the eigenvalues if the result's columns are already their eigenvectors, in order, and
// no direction was missed. It is nil where that must be found by products with the rows.
func (e *instance) knownEigenvalues() []float64 {
	if e.lanczos == nil {
		return nil
	}
	return e.lanczos.Values()
}
