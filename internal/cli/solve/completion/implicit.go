package completion

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/eigen/lanczos"
	"dprg-mpi/internal/lrmc/clicks"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// implicit is the instance of --implicit, which is an eigenproblem.
type implicit struct {
	*loaded
	matrix  *clicks.Matrix
	problem *problems.Eigen
	cols    float64 // over all agents
}

// Clicks makes --algorithm auto choose spectral.
func (c *implicit) Clicks() {}

func (c *implicit) Objective() manifold.Problem { return c.problem }
func (c *implicit) Batches() manifold.Problem   { return c.problem } // --batch-size is refused.

func (c *implicit) Prepare() (*mat.Dense, error) {
	c.model = ratings.NewModel(c.columns, c.Network)
	cols, entries := []float64{float64(len(c.data.ColIDs))}, floats.Sum(c.model.RowCounts)
	if entries == 0 {
		return nil, fault.Input("%s has no click, since all its values are 0: list the pairs that are clicks", c.DataName())
	}
	c.Network.Sum(cols)
	c.cols, c.model.Baseline = cols[0], results.Baseline{Mean: entries / cols[0] / float64(c.columns.Rows), High: 1}
	c.adviseOrientation(c.cols)
	c.matrix = clicks.New(c.columns, c.model.RowCounts, c.Threads, c.Network)
	c.problem, c.TruthIsOff = problems.NewPCA(c.manifold, c.matrix), true
	return nil, nil
}

func (c *implicit) Spectral() (*mat.Dense, int, error) {
	return c.problem.Start(c.Network, c.Asked.Seed)
}

// Curvature takes an agent's users to be as unlike the others' as they can be.
func (c *implicit) Curvature() (lipschitz, unlikeness float64, err error) {
	lipschitz = c.problem.Lipschitz()
	return lipschitz, lipschitz, nil
}

func (c *implicit) Lanczos(guess *mat.Dense) (spmd.Method, error) {
	method, err := lanczos.New(lanczos.Config{
		Operator: lanczos.Direct(c.matrix, c.manifold), Network: c.Network, Dim: c.columns.Rows, Rank: c.rank,
		Tolerance: c.Asked.Tol, Seed: c.Asked.Seed, Threads: c.Threads, Points: c.Truth != nil && c.Plan.ReportEvery > 0,
	})
	if err != nil || c.Resumed {
		return method, err
	}
	passes, err := method.Start(guess)
	c.Record.StartIterations += passes
	return method, err
}

func (c *implicit) Advice(*spmd.Sample) string {
	return "the weakest directions are hard to tell apart, and matter little: raise --tol or --max-iter"
}

// Finish shrinks the directions, and scores the recommendations.
func (c *implicit) Finish() error {
	s := c.Result.Summary
	s.RankFound = new(c.matrix.Fit(c.model, c.Result.X))
	c.noteEmptyLines()
	if *s.RankFound == 0 {
		c.Note("no pattern in the clicks stands out from chance, so the model recommends by popularity alone")
	}
	c.noteFullRank(c.cols)
	if c.options.Test != "" {
		c.Log.Phase("ranking for the test")
		if s.Ranking = c.matrix.Score(c.model, c.test, c.Asked.Source.Transpose, c.Transport); s.Ranking == nil {
			c.Note("%s has no click of a user whom training had, so nothing was tested: "+
				"give the fields the same way round in both files", c.options.Test)
		}
	}
	c.collect()
	return nil
}
