package completion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/lrmc/newton"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/lrmc/spectral"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// instance is the completion of values.
type instance struct {
	*loaded

	// Prepare sets these.
	problem               *problems.LRMC // nil if the ridges are learned
	raw                   []float64      // the values as they were read; nil without --holdout
	entries, cols, energy float64        // over all agents
	pairs                 float64        // of entries that share a column
	graded                bool           // the values look like ratings
	spreads               spreads        // zero unless they were measured

	// At most one of these is set, when the method is built.
	learner *bayes.Method
	starts  *newton.Starts
	hybrid  *newton.Method

	scales []float64 // the roots of the weights that --robust gave the entries
}

// Objective is the instance itself where the ridges are learned, since the learner has its own.
func (c *instance) Objective() manifold.Problem {
	if c.problem == nil {
		return c
	}
	return c.problem
}

// Evaluate is the objective without a ridge, for a diagnostic that needs it once.
func (c *instance) Evaluate(dst, x *mat.Dense) float64 {
	return problems.NewLRMC(c.columns, x.RawMatrix().Cols, c.Threads, alone{}).Evaluate(dst, x)
}

// Prepare takes out the units and the offsets, and settles the ridge.
func (c *instance) Prepare() (*mat.Dense, error) {
	a, o := c.columns, c.options
	if o.Holdout > 0 {
		c.raw = slices.Clone(a.Value)
	}
	if err := c.takeLogarithms(); err != nil {
		return nil, err
	}
	if err := c.count(); err != nil {
		return nil, err
	}
	c.adviseOrientation(c.cols)
	c.model = ratings.NewModel(a, c.Network)
	c.adviseOnConstant()
	if o.Standardize {
		c.model.Standardize(a, c.Asked.Source.Transpose, c.Network)
	} else if c.Asked.HasFile() && !c.graded {
		c.spreads = c.measureSpreads()
	}
	if o.Biases {
		sweeps := 12
		if c.Plan.Algorithm == algorithm.VB { // It needs only first values.
			sweeps = 2
		}
		c.model.FitOffsets(a, sweeps, c.Network)
	}
	if o.Biases || o.Standardize {
		energy := []float64{kernel.Dot(a.Value, a.Value)}
		c.Network.Sum(energy)
		if c.energy = energy[0]; c.Asked.Truth == "" {
			c.Truth = nil // The subspace has changed.
		}
	}

	if err := c.reviseAlgorithm(); err != nil {
		return nil, err
	}
	start, err := c.settleRidge()
	c.Chosen["ridge"], c.TruthIsOff = c.Record.Ridge, c.Record.Ridge > 0 || o.Noise > 0 || c.Record.Learned
	return start, err
}

// takeLogarithms applies --log1p.
func (c *instance) takeLogarithms() (err error) {
	if !c.options.Log1p {
		return nil
	}
	if a, k := c.columns, ratings.Log1p(c.columns); k >= 0 {
		column, _ := slices.BinarySearch(a.Start, k+1)
		err = fault.Input("%s: the value at %s is %g, and --log1p needs values above -1: leave out --log1p",
			c.DataName(), c.place(int(a.Index[k]), column-1), a.Value[k])
	}
	return collective.FirstError(c.Transport, err)
}

// count sums what the agents hold, and refuses data that cannot be fitted.
func (c *instance) count() error {
	a := c.columns
	totals := []float64{float64(len(a.Value)), float64(len(a.Start) - 1), kernel.Dot(a.Value, a.Value), 0, 0}
	for j := range len(a.Start) - 1 {
		totals[3] += math.Pow(float64(a.Start[j+1]-a.Start[j]), 2)
	}
	if !isGraded(a.Value) {
		totals[4] = 1
	}
	c.Network.Sum(totals)
	c.entries, c.cols, c.energy, c.pairs, c.graded = totals[0], totals[1], totals[2], totals[3], totals[4] == 0
	if c.entries == 0 {
		return fault.Input("%s has no observed entry: give some, or raise --oversampling", c.DataName())
	}
	return c.CheckMagnitude(c.energy)
}

func (c *instance) sparse() kernel.Sparse {
	return kernel.Sparse{Start: c.columns.Start, Index: c.columns.Index, Value: c.columns.Value}
}

// fitsOffsets reports whether the learner fits offsets with the factors.
func (c *instance) fitsOffsets() bool { return c.options.Biases || c.options.Standardize }

func (c *instance) Spectral() (*mat.Dense, int, error) {
	if c.problem != nil {
		return c.problem.Start(c.Network, c.Asked.Seed)
	}
	a, r := c.sparse(), bayes.FirstRank(c.rank, c.fitsOffsets()) // The learner begins narrow, and widens as it needs.
	return spectral.Start(a, spectral.Seen(a, c.columns.Rows, c.Network), r, c.Network, c.Asked.Seed)
}

// Curvature takes the agents to be alike: they differ mostly by the chance of what they observe, which averages out.
func (c *instance) Curvature() (lipschitz, unlikeness float64, err error) {
	return c.problem.Lipschitz(), 0, nil
}

func (c *instance) Batches() manifold.Problem {
	if count := len(c.columns.Start) - 1; c.Asked.BatchSize < count {
		return c.Job.Batches(count, c.batch)
	}
	return c.problem
}

func (c *instance) batch(chosen []int) manifold.Problem {
	part := dense.SelectLines(kernel.Sparse{}, c.sparse(), chosen)
	columns := problems.Columns{Rows: c.columns.Rows, Start: part.Start, Index: part.Index, Value: part.Value}
	problem := problems.NewLRMC(columns, c.rank, c.Threads, alone{})
	problem.Ridge = c.problem.Ridge
	return problem
}

// alone is the network of an agent that needs no other.
type alone struct{}

func (alone) Rank() int     { return 0 }
func (alone) Size() int     { return 1 }
func (alone) Sum([]float64) {}

func (c *instance) Advice(*spmd.Sample) string {
	if c.Record.Learned {
		return "the observations may barely determine a matrix of this rank: lower --rank, or raise --tol or --max-iter"
	}
	return "the observations may not determine a matrix of this rank: " +
		"use --ridge auto or a larger ridge, lower --rank, or raise --max-iter"
}
