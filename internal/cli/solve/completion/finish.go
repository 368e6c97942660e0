package completion

import (
	"math"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
)

// Finish scores the fit, says what is doubtful about it, and readies the model to be stored.
func (c *instance) Finish() error {
	m, s := c.model, c.Result.Summary
	var fit *bayes.Fit
	if c.learner != nil {
		fit = c.takeLearned()
	} else {
		c.problem.Evaluate(dense.Like(c.Result.X), c.Result.X)
		m.X, m.V = c.Result.X, c.problem.Coefficients()
	}
	if c.hybrid != nil && c.hybrid.Turned() {
		s.Algorithm += "+" + algorithm.GaussNewton.Name
	}
	training := ratings.Training{Model: m, Entries: c.columns, Net: fit == nil, Network: c.Network}
	residual, inUnits := training.RMSE()
	s.Baseline, s.TrainRMSE = &m.Baseline, &inUnits
	s.RelativeResidual = new(residual * math.Sqrt(c.entries/max(c.energy, 1e-300)))
	// A close fit, or one without a ridge to few entries, says nothing of the error elsewhere.
	if *s.RelativeResidual > small && (fit != nil || c.problem.Ridge > 0 || c.entries >= 1.5*c.unknowns(c.rank)) {
		s.EstimatedRMSE = new(training.LeftOut(c.problem.Ridge, residual))
	}
	tested := []float64{m.Misfit(c.test), float64(len(c.test))}
	if c.Network.Total(tested); tested[1] > 0 {
		s.TestRMSE = new(math.Sqrt(tested[0] / tested[1]))
	}
	s.EmptyRows, s.EmptyColumns = len(m.Rows.Empty), collective.Total(c.Transport, len(m.Columns.Empty))
	c.warn(fit, residual)
	if c.Asked.Out != "" {
		c.collect()
	}
	return nil
}

// collect brings the model to agent 0.
func (c *instance) collect() {
	m := c.model
	f := &results.Factors{
		Among: c.Transport, RowIDs: c.data.RowIDs, RowOffsets: m.RowOffsets,
		ColumnIDs: c.data.ColIDs, ColumnOffsets: m.ColumnOffsets, V: m.V,
	}
	f.Rows, f.Columns.Ridge = m.Rows, m.Columns.Ridge
	type share struct {
		Side  results.Side
		Count int
	}
	first := 0
	for _, part := range collective.Gather(c.Transport, share{m.Columns, len(c.data.ColIDs)}) {
		f.Columns.Append(part.Side, first)
		first += part.Count
	}
	c.Result.Factors = f
}
