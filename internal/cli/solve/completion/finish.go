package completion

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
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
	if groups := m.FindGroups(c.columns, c.Transport); groups > 1 {
		s.Groups = groups
	}
	memory.Collect()
	residual, tail := c.scoreTraining()
	c.scoreTest()
	c.warn(fit, residual, tail)
	if c.options.Holdout > 0 {
		c.scoreHoldout()
	}
	c.collect()
	return nil
}

func (c *instance) training() *ratings.Training {
	return &ratings.Training{
		Model: c.model, Entries: c.columns, Net: c.learner == nil, Scales: c.scales, Network: c.Network,
	}
}

// scoreTraining measures the residual, in the units of the fit, and the errors to expect at other entries.
func (c *instance) scoreTraining() (residual float64, tail ratings.Tail) {
	m, s, ridge := c.model, c.Result.Summary, c.Record.Ridge
	training := c.training()
	errors := training.Residuals()
	residual, inUnits := training.RMSE(errors)
	s.TrainRMSE, s.RelativeResidual = &inUnits, new(residual*math.Sqrt(c.entries/max(c.energy, 1e-300)))

	// A close fit says nothing of the error elsewhere, unless it is close only beside a few huge values.
	// Nor does one without a ridge to few entries.
	sizes := []float64{floats.Norm(c.columns.Value, 1) / c.entries}
	c.Network.Total(sizes)
	spiky := c.energy/c.entries > 10*sizes[0]*sizes[0]
	estimates := (*s.RelativeResidual > small || spiky) &&
		(c.learner != nil || ridge > 0 || c.entries >= 1.5*c.unknowns(c.rank))
	if estimates {
		training.LeaveOut(errors, ridge, residual)
		tail = training.Tail(errors, small*sizes[0])
	}
	if c.options.Log1p {
		m.Log1p = &results.Log1p{Lift: tail.Deviation * tail.Deviation / 2}
		_, inUnits = training.RMSE(training.Residuals())
		tail.Concentration = training.ConcentrationInUnits(errors)
	}
	if estimates {
		if fitted, estimate := training.RMSE(errors); fitted > small*sizes[0] {
			s.EstimatedRMSE = &estimate
		}
	}
	return residual, tail
}

func (c *instance) scoreTest() {
	m, s := c.model, c.Result.Summary
	sums := []float64{m.Misfit(c.test), float64(len(c.test)), 0}
	for k := 0; k < len(c.test) && s.Groups > 1; k++ {
		if m.Row(int(c.test[k].Row)).Apart(m.Column(int(c.test[k].Col))) {
			sums[2]++
		}
	}
	if c.Network.Total(sums); sums[1] > 0 {
		s.TestRMSE, s.TestAcross = new(math.Sqrt(sums[0]/sums[1])), int(sums[2])
	}
}

// collect completes the summary from the model, and brings that to agent 0 if it is to be stored.
func (c *loaded) collect() {
	m, s := c.model, c.Result.Summary
	s.Baseline, s.Format, c.Result.X = &m.Baseline, m.Format(), m.X
	if c.Asked.Out == "" {
		return
	}
	f := &results.Factors{
		Among: c.Transport, RowIDs: c.data.RowIDs, RowOffsets: m.RowOffsets,
		ColumnIDs: c.data.ColIDs, ColumnOffsets: m.ColumnOffsets, V: m.V, Terms: m.Terms,
	}
	f.Columns = results.Side{Ridge: m.Columns.Ridge}
	type share struct {
		Side  results.Side
		Count int
	}
	first := 0
	for _, part := range collective.Gather(c.Transport, share{m.Columns, len(c.data.ColIDs)}) {
		f.Columns.Append(part.Side, first)
		first += part.Count
	}
	if c.Result.Factors = f; !c.options.AutoRank { // The files have the shapes that --rank promised.
		f.Padding = c.rank - m.X.RawMatrix().Cols
	}
}
