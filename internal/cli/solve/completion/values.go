package completion

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
)

// warnOfValues reports whether the values do not suit a fit by least squares, and says why. A heavy tail also looks
// like outliers, and both make the columns' spreads differ, so only the first cause is named.
func (c *instance) warnOfValues(tail ratings.Tail) (unsuited bool) {
	s, p := c.Result.Summary, c.spreads
	switch {
	case c.hasHeavyTail():
		c.Note("the values have a heavy tail, as counts do, so a few large ones decide the fit: add --log1p")
	case tail.Harmful():
		c.noteOutliers(tail)
		return !c.options.Robust
	case (p.most > 20*p.typical || p.least < p.typical/100 && p.least < *s.TrainRMSE) && *s.TrainRMSE > small*p.least:
		c.Note("the file's columns differ widely in scale, with standard deviations from %.3g to %.3g, "+
			"and the fit serves the large ones first: add --standardize", p.least, p.most)
	default:
		return false
	}
	return true
}

// hasHeavyTail reports whether the values are poorly predicted, are not negative, span a wide range in their bulk,
// and have most of their squares in a few. Without any one of these, their logarithms tend to fit worse.
func (c *instance) hasHeavyTail() bool {
	const poor, wide, kurtosis = 0.25, 0.7, 30
	m, estimate := c.model, c.Result.Summary.EstimatedRMSE
	if c.options.Log1p || !c.Asked.HasFile() || m.Low < 0 || m.High < kurtosis || estimate == nil {
		return false
	}
	sums := make([]float64, 4)
	c.training().EachValue(func(value float64) {
		log, square := math.Log1p(max(value, 0)), value*value/(m.High*m.High)
		sums[0], sums[1], sums[2], sums[3] = sums[0]+log, sums[1]+log*log, sums[2]+square, sums[3]+square*square
	})
	c.Network.Total(sums)
	meanLog, meanSquare := sums[0]/c.entries, sums[2]/c.entries
	return *estimate > poor*m.High*math.Sqrt(meanSquare) && sums[1]/c.entries-meanLog*meanLog > wide*wide &&
		sums[3]/c.entries > kurtosis*meanSquare*meanSquare
}

// noteOutliers names the worst. Only their ids and their errors leave an agent.
func (c *instance) noteOutliers(tail ratings.Tail) {
	type named struct {
		Place string
		Size  float64
	}
	var mine []named
	for _, o := range tail.Worst {
		mine = append(mine, named{c.place(o.Row, o.Column), o.Size})
	}
	all := slices.Concat(collective.Gather(c.Transport, mine)...)
	slices.SortStableFunc(all, func(a, b named) int { return cmp.Compare(b.Size, a.Size) })
	var worst []string
	for _, o := range all[:min(len(all), ratings.WorstKept)] {
		worst = append(worst, o.Place)
	}
	remedy := "if they are mistakes, correct them or add --robust"
	if c.options.Robust {
		remedy = "the fit gave them little weight, but the training and estimated RMSEs include them"
	} else if c.learner == nil {
		remedy += " and leave the method and the ridge automatic"
	}
	c.Note("%s, far from the rest; the worst, as (row, column): %s; %s",
		phrase.Count(tail.Outliers, "entry is an outlier", "entries are outliers"), strings.Join(worst, ", "), remedy)
}

// noteOptimism says when the estimate was far off on real data. It takes the ridges and the other side's factors as
// given, which matters once it is far above the residual, and a few large errors are a poor sample of such errors.
func (c *instance) noteOptimism(tail ratings.Tail) {
	const farAbove = 1.6
	const remedy = "so the estimated RMSE may be optimistic: --holdout 0.1 measures the error"
	switch s := c.Result.Summary; {
	case s.EstimatedRMSE == nil || c.options.Holdout > 0 || c.options.Robust && tail.Harmful() || !s.Succeeded():
	case tail.Concentration > ratings.Concentrated:
		c.Note("a few entries hold %.0f%% of the squared error, %s", 100*tail.Concentration, remedy)
	case c.Asked.HasFile() && *s.EstimatedRMSE > farAbove**s.TrainRMSE:
		c.Note("the fit has few entries to spare, %s", remedy)
	}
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
