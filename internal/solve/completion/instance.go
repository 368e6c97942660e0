package completion

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/job"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/ratings"
	"dprg-mpi/internal/shard"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// instance is one agent's columns, and its objective.
type instance struct {
	*job.Job
	options  Options
	data     *shard.Ratings
	columns  problems.Columns // data's, less any offsets
	test     []shard.Entry
	manifold manifold.Manifold

	// Prepare sets these.
	model                 *ratings.Model
	problem               *problems.LRMC
	ridge                 float64
	entries, cols, energy float64 // over all agents
}

func (c *instance) Manifold() manifold.Manifold { return c.manifold }
func (c *instance) Objective() manifold.Problem { return c.problem }

// Prepare takes out the offsets and settles the ridge.
func (c *instance) Prepare() (*mat.Dense, error) {
	a := c.columns
	c.model = ratings.NewModel(a, c.options.Biases, c.Network)
	totals := []float64{float64(len(a.Value)), float64(len(a.Start) - 1), kernel.Dot(a.Value, a.Value)}
	c.Network.Sum(totals)
	if c.entries, c.cols, c.energy = totals[0], totals[1], totals[2]; c.entries == 0 {
		return nil, fault.Input("%s has no observed entry: give some, or raise --oversampling", c.DataName())
	}
	if err := c.CheckMagnitude(c.energy); err != nil {
		return nil, err
	}
	if c.options.Biases && c.Asked.Truth == "" {
		c.Truth = nil // Taking out offsets changes the subspace.
	}
	start, err := c.chooseRidge()
	if err != nil {
		return nil, err
	}
	c.Record.Ridge, c.Chosen["ridge"], c.TruthIsOff = c.ridge, c.ridge, c.ridge > 0 || c.options.Noise > 0
	c.problem = problems.NewLRMC(a, c.Asked.Rank, c.Threads, c.Network)
	c.problem.Ridge = c.ridge
	return start, nil
}

// chooseRidge sets the ridge. If that takes a search, it returns the fit that won.
func (c *instance) chooseRidge() (*mat.Dense, error) {
	if c.Resumed {
		c.ridge = c.Record.Ridge
		return nil, nil
	}
	if given := c.options.ridge(&c.Asked); given != nil {
		c.ridge = *given
		return nil, nil
	}
	choice, err := ratings.Search{
		Columns: c.columns, IDs: c.data.ColIDs, Density: c.entries / c.cols / float64(c.columns.Rows),
		Rank: c.Asked.Rank, Threads: c.Threads, Seed: c.Asked.Seed, Network: c.Network,
	}.Run()
	if err != nil {
		return nil, err
	}
	c.ridge, c.Record.StartIterations = choice.Ridge, choice.Iterations
	c.Log.Printf("chose --ridge %.3g on held-out entries", choice.Ridge)
	return choice.Start, nil
}

func (c *instance) Spectral() (*mat.Dense, int, error) {
	return c.problem.Start(c.Network, c.Asked.Seed)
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
	a := c.columns
	part := dense.SelectLines(kernel.Sparse{}, kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value}, chosen)
	columns := problems.Columns{Rows: a.Rows, Start: part.Start, Index: part.Index, Value: part.Value}
	problem := problems.NewLRMC(columns, c.Asked.Rank, c.Threads, alone{})
	problem.Ridge = c.ridge
	return problem
}

// alone is the network of an agent that needs no other.
type alone struct{}

func (alone) Rank() int     { return 0 }
func (alone) Size() int     { return 1 }
func (alone) Sum([]float64) {}

func (*instance) Advice(*spmd.Sample) string {
	return "the observations may not determine a matrix of this rank: " +
		"use --ridge auto or a larger ridge, lower --rank, or raise --max-iter"
}
