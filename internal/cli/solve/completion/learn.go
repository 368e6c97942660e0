package completion

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

func (c *instance) learning(tolerance float64) bayes.Config {
	return bayes.Config{
		Columns: c.columns, RowCounts: c.model.RowCounts, Rank: c.rank, Starts: c.options.Starts,
		Tolerance: tolerance, Graded: c.graded, Robust: c.options.Robust,
		Seed: c.Asked.Seed, Threads: c.Threads, Network: c.Network,
	}
}

// Learner returns the method that learns the ridges, ready for the loop.
func (c *instance) Learner(start *mat.Dense) spmd.Method {
	var offsets []float64
	if c.fitsOffsets() {
		c.model.Restore(c.columns) // They are fitted anew, with the factors.
		offsets = c.model.RowOffsets
	}
	config := c.learning(c.Asked.Tol)
	config.Offsets, config.Strict = offsets, c.Asked.TolGiven
	if c.Truth != nil { // The trace has the distance to it.
		config.ShowEvery = cmp.Or(c.Plan.ReportEvery, math.MaxInt)
	}
	if c.learner = bayes.New(config); !c.Resumed {
		c.learner.Begin(start)
		c.Record.StartIterations++
	}
	return c.learner
}

// newGuide returns the learner that leads some of the starts of a fixed ridge.
func (c *instance) newGuide() *bayes.Method {
	guide := c.learning(1e-6)
	guide.Starts, guide.Graded = 1, true // Its part is only to come near.
	return bayes.New(guide)
}

// exactFit returns the x that fits the data exactly at the full rank, or nil if the learner finds none.
func (c *instance) exactFit(start *mat.Dense) *mat.Dense {
	learner := bayes.New(c.learning(1e-9))
	learner.Begin(start)
	c.runAhead(learner)
	if fit := learner.Fit(); fit.Exact && fit.Rank == c.rank {
		return fit.X
	}
	return nil
}

// takeLearned makes the learner's fit the model, and reports what it chose.
func (c *instance) takeLearned() *bayes.Fit {
	fit, m, s := c.learner.Fit(), c.model, c.Result.Summary
	m.X, m.V, m.RowOffsets, m.ColumnOffsets = fit.X, fit.V, fit.RowOffsets, fit.ColumnOffsets
	m.Rows.Ridge, m.Columns.Ridge, c.scales = &fit.RowRidge, &fit.ColumnRidge, fit.Scales
	c.Chosen["ridge"], s.RankFound, s.Stationarity = fit.Ridge, &fit.Rank, fit.Stationarity
	if s.Succeeded() && c.Asked.Tol > 0 && fit.Stationarity > c.Asked.Tol {
		c.Chosen["tol"] = min(math.Pow(10, math.Ceil(math.Log10(fit.Stationarity))), 1) // The noise hides the rest.
	}
	if fit.Exact && c.Truth != nil && c.options.Noise == 0 && !c.fitsOffsets() {
		optimum := []float64{c.Evaluate(dense.Like(c.Truth), c.Truth) / float64(s.Agents)}
		c.Network.Total(optimum)
		s.Optimum = &optimum[0]
	}
	return fit
}
