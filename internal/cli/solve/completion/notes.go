package completion

import (
	"fmt"
	"math"
	"slices"

	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
)

// small is the residual, relative to the data, below which nothing is amiss with a fit.
const small = 1e-3

// adviseOrientation speaks before the run, which it may save.
func (c *instance) adviseOrientation() {
	const manyRows, times = 500, 4
	rows := float64(c.columns.Rows)
	if !c.Asked.HasFile() || rows < manyRows || rows < times*c.cols || float64(c.rank) > c.cols {
		return
	}
	remedy := "add"
	if c.Asked.Source.Transpose {
		remedy = "leave out"
	}
	advice := fmt.Sprintf("the agents exchange factors for %.0f rows, and divide only %.0f columns: "+
		"%s --transpose to make their messages %.0f times shorter", rows, c.cols, remedy, rows/c.cols)
	c.Log.Printf("%s", advice)
	c.Note("%s", advice)
}

// spreads describes the standard deviations of the file's columns.
type spreads struct{ least, typical, most float64 }

// measureSpreads goes by the columns that have enough entries to tell.
func (c *instance) measureSpreads() spreads {
	const enough = 5
	_, scales, counts := ratings.Spreads(c.columns, c.Asked.Source.Transpose, c.Network)
	sums, extremes := []float64{0, 0}, []float64{-math.MaxFloat64, 0}
	for k, scale := range scales {
		if scale > 0 && counts[k] >= enough {
			sums[0], sums[1] = sums[0]+math.Log(scale), sums[1]+1
			extremes[0], extremes[1] = max(extremes[0], -scale), max(extremes[1], scale)
		}
	}
	c.Network.Sum(sums)
	c.Network.Max(extremes)
	return spreads{-extremes[0], math.Exp(sums[0] / max(sums[1], 1)), extremes[1]}
}

// warn says where the observations do not pin the answer down, or the fit may not be the best.
func (c *instance) warn(fit *bayes.Fit, residual float64) {
	s := c.Result.Summary
	if s.EmptyRows+s.EmptyColumns > 0 {
		c.Note("%s of the data have no entries, and are predicted as unseen ids are", c.lines(s.EmptyRows, s.EmptyColumns))
	}
	if p := c.spreads; (p.most > 20*p.typical || p.least < p.typical/100 && p.least < *s.TrainRMSE) &&
		*s.TrainRMSE > small*p.least {
		c.Note("the file's columns differ widely in scale, with standard deviations from %.3g to %.3g, "+
			"and the fit serves the large ones first: add --standardize", p.least, p.most)
	}
	if fit != nil {
		c.warnOfLearned(fit)
	} else {
		c.warnOfFixed(residual)
	}
}

// lines names some of the model's rows and columns, as the file has them.
func (c *instance) lines(rows, columns int) string {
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
func (c *instance) scarce(rank int, perUnknown float64) bool {
	unknowns, whole := c.unknowns(rank), float64(c.columns.Rows)*c.cols
	if c.cols >= float64(rank) && c.entries >= min(math.Floor(perUnknown*unknowns), whole) {
		return false
	}
	c.Note("too few observations to determine the answer: %.0f for %.0f unknowns, where reliable recovery needs "+
		"about two for each; lower --rank, or observe more", c.entries, unknowns)
	return true
}

// noteShortLines says so if some rows or columns have too few entries for a matrix of the given rank.
func (c *instance) noteShortLines(rank int) {
	if rows, columns := ratings.Undetermined(c.columns, rank, c.Network.Total); rows+columns > 0 {
		c.Note("%s have fewer than %d entries that no other line needs, too few to determine their values",
			c.lines(rows, columns), rank)
	}
}

func (c *instance) warnOfLearned(fit *bayes.Fit) {
	switch {
	case !c.Result.Summary.Succeeded():
	case fit.Exact:
		if !c.scarce(fit.Rank, 1.3) {
			c.noteShortLines(fit.Rank)
		}
	case fit.Concentration > bayes.Concentrated:
		c.Note("a few entries hold %.0f%% of the misfit: they are outliers, or this is a local minimum of data "+
			"that could be fitted more exactly; compare --starts 5, with and without --ridge 0", 100*fit.Concentration)
	case c.graded || c.options.Biases:
		c.scarce(max(fit.Rank, 1), 1) // Ratings are noisy, whatever the rank would allow.
	case c.scarce(c.rank, 1.5):
		c.Note("the run ends with a ridge, but so few entries might be fitted exactly: if they have no noise, " +
			"compare --ridge 0")
	}
}

func (c *instance) warnOfFixed(residual float64) {
	s, ridge := c.Result.Summary, c.problem.Ridge
	scarce := (ridge == 0 || !c.graded && !c.options.Biases) && c.scarce(c.rank, 1.5)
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
