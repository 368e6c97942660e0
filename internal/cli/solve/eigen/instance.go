package eigen

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/covariance"
	"dprg-mpi/internal/eigen/lanczos"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// instance is one agent's share of the data, and its objective.
type instance struct {
	*solvekit.Job
	options  Options
	shape    shard.Shape // of samples by features, on either side
	unit     float64     // of a byte in the file
	report   shard.Report
	stage    *preprocess.Stage // nil for synthetic data
	symmetry *symmetry         // nil unless the rows could be a symmetric matrix
	rank     int               // with --variance, Prepare settles it
	manifold manifold.Manifold

	// The data is in one of these: some rows or, on the short side, some columns.
	store    *covariance.Store
	features *covariance.Features
	// The agent holds so many columns from first on, and their rows of x, of the statistics and of the weights.
	first, held int
	weights     []float64 // nil for none

	// Prepare sets these.
	stats      covariance.Statistics
	ofPositive bool // stats.Energy is the sum of the positive eigenvalues, and not the trace
	problem    *pencil.Problem

	lanczos *lanczos.Method // if that is the method
	checked *checked        // the answer, if Confirm has accepted one
}

func (e *instance) Manifold() manifold.Manifold { return e.manifold }
func (e *instance) Objective() manifold.Problem { return e.problem }

// dim is the order of the matrix whose eigenvectors are iterated.
func (e *instance) dim() int {
	if e.features != nil {
		return e.shape.TotalRows
	}
	return e.shape.Cols
}

// matrix is this agent's term of it.
func (e *instance) matrix() pencil.Matrix {
	if e.features != nil {
		return e.features
	}
	return e.store
}

// scatter is this agent's matrix as a method should see it: with the same eigenvectors, in the same order.
func (e *instance) scatter() pencil.Matrix { return e.problem.Matrix() }

// agents turns the eigenvalues of the problem, which is the agents' mean, into those of all rows.
func (e *instance) agents() float64 { return float64(e.Network.Size()) }

// Prepare centres and scales the rows, and surveys the spectrum for a method that gains by it.
func (e *instance) Prepare() (_ *mat.Dense, err error) {
	if e.store != nil {
		e.stats = e.store.Finish(e.Network, e.weights)
	}
	if err := e.checkStatistics(); err != nil {
		return nil, err
	}
	if e.options.Variance != nil {
		if err := e.chooseRank(); err != nil {
			return nil, err
		}
	}
	if e.options.descending() {
		e.problem = pencil.Largest(e.manifold, e.matrix())
		e.problem.SetDiagonal(e.diagonal())
	} else if e.problem, err = pencil.Smallest(e.manifold, e.store, e.Network); err != nil {
		return nil, e.blame(err)
	}
	if size := e.problem.Size(); size != 0 && !(size > 1e-140 && size < 1e140) { // A norm needs its square.
		return nil, fault.Input("%s: the eigenvalues against B are too large or too small to square safely (about %.1g): "+
			"rescale the data or B", e.DataName(), size)
	}
	e.problem.Indefinite = e.options.Gram
	e.problem.StopAtRounding()

	// The paper's methods and their baselines get the objective as it is.
	name := e.Plan.Algorithm.Name
	if name == algorithm.Accelerated.Name || name == algorithm.Lanczos && e.store != nil && e.problem.Graded() {
		values, err := e.counted(e.problem.Survey(e.Network, e.Asked.Seed))
		if err != nil {
			return nil, err
		}
		e.problem.Lock(e.Network, values)
	}
	return nil, nil
}

// diagonal is that of the problem's AᵀA. On the short side nothing is locked, and rounding is then judged by the
// least entry and the sum alone, so two numbers stand for it.
func (e *instance) diagonal() []float64 {
	squares := e.stats.Squares
	if e.features != nil {
		squares = []float64{e.stats.Least, e.stats.Energy - e.stats.Least}
	}
	return floats.ScaleTo(make([]float64, len(squares)), 1/e.agents(), squares)
}

func (e *instance) blame(err error) error { return fault.Input("%s: %w", e.DataName(), err) }

func (e *instance) checkStatistics() error {
	if row := e.stats.Asymmetric; row > 0 {
		return fault.Input("%s: --gram needs a symmetric matrix, but row %d is unlike column %d: "+
			"give both halves, or leave out --gram if the rows are samples", e.DataName(), row, row)
	}
	if filled := e.shape.Cols - e.stats.EmptyCount; filled < e.rank && !e.options.generalized {
		return fault.Input("%s has values in only %s, too few for --rank %d: lower it, or check --dataset and --missing",
			e.DataName(), phrase.Count(filled, "column", "columns"), e.rank)
	}
	sizes := e.sumOverColumns([]float64{floats.Norm(e.stats.Squares, 1)})
	if err := e.CheckMagnitude(append(sizes, e.stats.Scale...)...); err != nil {
		return err
	}
	e.Transport.Sync() // On the short side, only some agents may have such a column.
	return nil
}

// counted adds the passes of a survey to the start's. A resumed run repeats the survey, but has the count already.
func (e *instance) counted(values []float64, passes int, err error) ([]float64, error) {
	if err != nil {
		return nil, e.blame(err)
	}
	if !e.Resumed {
		e.Record.StartIterations += passes
	}
	return values, nil
}

func (e *instance) Spectral() (_ *mat.Dense, passes int, err error) {
	if start := e.problem.Start(); start != nil {
		return start, 0, nil
	}
	_, err = e.counted(e.problem.Survey(e.Network, e.Asked.Seed))
	return e.problem.Start(), 0, err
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
	dominant := pencil.Largest(e.manifold, e.store)
	if _, _, err := dominant.Sketch(e.Network, e.Asked.Seed); err != nil {
		return 0, 0, e.blame(err)
	}
	x := dominant.Start()
	own := dense.Like(x)
	dominant.Evaluate(own, x)
	total := slices.Clone(dense.Data(own))
	e.Network.Sum(total)
	dense.Add(dense.Data(own), dense.Data(own), -1/e.agents(), total)
	lipschitz = dominant.Lipschitz()
	return lipschitz, min(lipschitz, 2*optim.NewModel(e.manifold, dominant).Steepness(own)), nil
}

func (*instance) Advice(*spmd.Sample) string {
	return "the eigenvalues at this rank may be nearly equal, or the data or B ill-conditioned: " +
		"change --rank, or raise --tol or --max-iter"
}
