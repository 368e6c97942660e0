package completion

import (
	"fmt"
	"math"
	"slices"

	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
)

// small is the residual, relative to the data, below which nothing is amiss with a fit.
const small = 1e-3

// adviseOrientation speaks before the run, which it may save.
func (c *loaded) adviseOrientation(cols float64) {
	const manyRows, times = 500, 4
	rows := float64(c.columns.Rows)
	if !c.Asked.HasFile() || rows < manyRows || rows < times*cols || float64(c.rank) > cols {
		return
	}
	remedy := "add"
	if c.Asked.Source.Transpose {
		remedy = "leave out"
	}
	advice := fmt.Sprintf("the agents exchange factors for %.0f rows, and divide only %.0f columns: "+
		"%s --transpose to make their messages %.0f times shorter", rows, cols, remedy, rows/cols)
	c.Log.Printf("%s", advice)
	c.Note("%s", advice)
}

// adviseOnConstant also speaks before the run.
func (c *instance) adviseOnConstant() {
	if m := c.model; c.Asked.HasFile() && m.Low == m.High && m.Low != 0 {
		const advice = "all values are the same, so a fit of them cannot tell one item from another: " +
			"if the pairs are clicks, add --implicit"
		c.Log.Printf(advice)
		c.Note(advice)
	}
}

// warn says where the observations do not pin the answer down, or the fit may not be the best.
func (c *instance) warn(fit *bayes.Fit, residual float64, tail ratings.Tail) {
	c.noteEmptyLines()
	c.noteGroups()
	unsuited := c.warnOfValues(tail)
	c.noteOptimism(tail)
	switch {
	case fit == nil:
		c.warnOfFixed(residual)
	case !c.Result.Summary.Succeeded():
	case fit.Exact:
		if !c.scarce(fit.Rank, 1.3, onlyMoreEntries) {
			c.noteShortLines(fit.Rank)
		}
		if fit.Undetermined {
			c.Note("the fit is exact, but the entries leave a part of it open, so it may be wrong elsewhere: %s",
				onlyMoreEntries)
		}
	case !c.scarceForNoisyFit(fit.Rank, tail) && !unsuited:
		c.noteFullRank(c.cols)
	}
}

// onlyMoreEntries is the remedy for a learned fit: a lower --rank would only take away what the data supports.
const onlyMoreEntries = "only more entries can help"

// scarceForNoisyFit goes by the rank found. Much of what is left may be no noise, but one more direction that the
// entries are too few to show. Ratings are noisy, whatever their number, and outliers are no direction.
func (c *instance) scarceForNoisyFit(found int, tail ratings.Tail) bool {
	const much, half = 0.1, math.Sqrt2 / 2
	left := *c.Result.Summary.RelativeResidual
	if c.graded || c.options.Biases || tail.Harmful() || found == c.rank || left < much {
		return c.scarce(max(found, 1), 1, onlyMoreEntries)
	}
	scarce := c.scarce(found+1, 1.5, onlyMoreEntries)
	if !scarce && left > half {
		c.Note("the fit explains only %.0f%% of the sum of squares: the data is mostly noise, "+
			"or has too few observations to show its rank", 100*(1-left*left))
	}
	return scarce
}

func (c *loaded) noteEmptyLines() {
	s, m := c.Result.Summary, c.model
	s.EmptyRows, s.EmptyColumns = len(m.Rows.Empty), collective.Total(c.Transport, len(m.Columns.Empty))
	if s.EmptyRows+s.EmptyColumns > 0 {
		c.Note("%s of the data have no entries, and are predicted as unseen ids are", c.lines(s.EmptyRows, s.EmptyColumns))
	}
}

func (c *instance) noteGroups() {
	s, tested := c.Result.Summary, ""
	if s.TestAcross > 0 {
		tested = fmt.Sprintf(" (the test file has %d)", s.TestAcross)
	}
	if s.Groups > 1 {
		c.Note("the entries form %d groups that share no row or column, so nothing is known of a pair across two groups%s: "+
			"it is answered as for an unseen id, and the estimated RMSE does not cover it", s.Groups, tested)
	}
}

// noteFullRank says so if the ceiling on the rank may have held the fit back.
func (c *loaded) noteFullRank(cols float64) {
	switch s := c.Result.Summary; {
	case *s.RankFound < c.rank || float64(c.rank) >= min(float64(c.columns.Rows), cols):
	case !c.Asked.HasFile() || !s.Succeeded():
	case c.options.AutoRank:
		c.Note("--rank auto stops at %d directions, and all are in use: a higher --rank may do better", c.rank)
	default:
		c.Note("the fit uses all of --rank %d, so more directions may do better: compare --rank auto", c.rank)
	}
}

// place names an entry as the file has it.
func (c *loaded) place(row, column int) string {
	first, second := c.data.RowIDs[row], c.data.ColIDs[column]
	if c.Asked.Source.Transpose {
		first, second = second, first
	}
	return fmt.Sprintf("(%s, %s)", phrase.Printable(first), phrase.Printable(second))
}

// lines names some of the model's rows and columns, as the file has them.
func (c *loaded) lines(rows, columns int) string {
	if c.Asked.Source.Transpose {
		rows, columns = columns, rows
	}
	return phrase.Count(rows, "row", "rows") + " and " + phrase.Count(columns, "column", "columns")
}

// unknowns is the number of free values in a matrix of the given rank.
func (c *instance) unknowns(rank int) float64 {
	r := min(float64(rank), c.cols)
	return r * (float64(c.columns.Rows) + c.cols - r)
}

// scarce says so if there are too few entries for a matrix of the given rank.
func (c *instance) scarce(rank int, perUnknown float64, remedy string) bool {
	unknowns, whole := c.unknowns(rank), float64(c.columns.Rows)*c.cols
	if c.cols >= float64(rank) && c.entries >= min(math.Floor(perUnknown*unknowns), whole) {
		return false
	}
	c.Note("too few observations to determine the answer: %.0f for the %.0f unknowns of rank %d, where reliable "+
		"recovery needs about two for each; %s", c.entries, unknowns, rank, remedy)
	return true
}

// noteShortLines says so if some rows or columns have too few entries for a matrix of the given rank.
func (c *instance) noteShortLines(rank int) {
	if rows, columns := ratings.Undetermined(c.columns, rank, c.Network.Total); rows+columns > 0 {
		c.Note("%s have fewer than %d entries that no other line needs, too few to determine their values",
			c.lines(rows, columns), rank)
	}
}

func (c *instance) warnOfFixed(residual float64) {
	s, ridge := c.Result.Summary, c.problem.Ridge
	scarce := (ridge == 0 || !c.graded && !c.options.Biases) && c.scarce(c.rank, 1.5, "lower --rank, or observe more")
	if !scarce && ridge == 0 {
		c.noteShortLines(c.rank)
	}
	switch {
	case *s.RelativeResidual <= small:
	case ridge > 0 && !scarce && s.Succeeded() && c.unshrunkVariance() < residual*residual/2:
		c.Note("most of the residual is the ridge's doing, and the data might be fitted exactly: " +
			"compare a smaller --ridge, or auto")
	case c.starts != nil && c.starts.Agreeing() > 1:
	case c.starts != nil && s.Succeeded():
		c.Note("only one of the %d starts reached this fit, so it may be a local minimum: raise --starts",
			c.options.Starts)
	case ridge == 0:
		c.Note("the residual is large, %.2g of the data: there is noise or a higher rank, or the run stopped short "+
			"or in a local minimum; compare --ridge auto, --starts 5 or another --rank", *s.RelativeResidual)
	}
}

// unshrunkVariance estimates that of the noise from the fit to the same x without the ridge.
func (c *instance) unshrunkVariance() float64 {
	x, ridge, spare := c.Result.X, c.problem.Ridge, c.entries-c.unknowns(c.rank)
	if spare <= 0 {
		return math.Inf(1)
	}
	c.problem.Ridge, c.model.V = 0, slices.Clone(c.model.V) // Evaluate overwrites the problem's.
	squares := []float64{2 * c.problem.Evaluate(dense.Like(x), x)}
	c.problem.Ridge = ridge
	c.Network.Total(squares)
	return squares[0] / spare
}
