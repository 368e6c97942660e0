package completion

import (
	"math"

	"dprg-mpi/internal/collective"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/results"
)

// Finish scores the fit, and brings V to agent 0 if it is to be stored.
func (c *instance) Finish() error {
	x, s := c.Result.X, c.Result.Summary
	value := c.problem.Evaluate(dense.Like(x), x)
	c.model.X, c.model.V = x, c.problem.Coefficients()
	totals := []float64{max(2*value-c.ridge*kernel.Dot(c.model.V, c.model.V), 0), c.model.Misfit(c.test), float64(len(c.test))}
	c.Network.Total(totals)
	s.Baseline = &c.model.Baseline
	s.TrainRMSE, s.RelativeResidual = new(math.Sqrt(totals[0]/c.entries)), new(math.Sqrt(totals[0]/max(c.energy, 1e-300)))
	if totals[2] > 0 {
		s.TestRMSE = new(math.Sqrt(totals[1] / totals[2]))
	}
	c.warn(*s.RelativeResidual)
	if c.Asked.Out != "" {
		c.collect()
	}
	return nil
}

// warn says where the observations do not pin the answer down, or the fit does not explain them.
func (c *instance) warn(residual float64) {
	a, r := c.columns, float64(c.Asked.Rank)
	counts := make([]float64, a.Rows+1) // of each row's entries, then of the short columns
	for _, row := range a.Index {
		counts[row]++
	}
	for column := range len(a.Start) - 1 {
		if a.Start[column+1]-a.Start[column] < c.Asked.Rank {
			counts[a.Rows]++
		}
	}
	c.Network.Total(counts)
	shortRows := 0
	for _, count := range counts[:a.Rows] {
		if count < r {
			shortRows++
		}
	}
	unknowns := r * (float64(a.Rows) + c.cols - r)
	if c.entries < 1.5*unknowns && c.entries < float64(a.Rows)*c.cols || c.cols < r {
		c.Note("too few observations to determine the answer: %.0f for %.0f unknowns, where reliable recovery needs about two for each; lower --rank, or observe more", c.entries, unknowns)
	} else if c.ridge == 0 && float64(shortRows)+counts[a.Rows] > 0 {
		c.Note("%d rows and %.0f columns have fewer than %d entries, too few to determine their values", shortRows, counts[a.Rows], c.Asked.Rank)
	}
	if residual > 0.5 || residual > 1e-3 && c.ridge == 0 {
		c.Note("the residual is large, %.2g of the data: there is noise or a higher rank, or the run stopped short or in a local minimum; compare another --rank, --ridge or --seed", residual)
	}
}

func (c *instance) collect() {
	whole := &results.Factors{RowIDs: c.data.RowIDs, RowOffsets: c.model.RowOffsets}
	mine := results.Factors{ColumnIDs: c.data.ColIDs, ColumnOffsets: c.model.ColumnOffsets, V: c.model.V}
	for _, part := range collective.Gather(c.Transport, mine) {
		whole.ColumnIDs = append(whole.ColumnIDs, part.ColumnIDs...)
		whole.ColumnOffsets, whole.V = append(whole.ColumnOffsets, part.ColumnOffsets...), append(whole.V, part.V...)
	}
	c.Result.Factors = whole
}
