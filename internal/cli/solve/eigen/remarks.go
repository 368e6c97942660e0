package eigen

import (
	"slices"

	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/numeric/dense"
)

// dominating is the share of a component's squares from which one column dominates it.
const dominating = 0.5

// remark notes where the question may not have been the one that the user meant.
func (e *instance) remark() {
	o := &e.options
	if e.symmetry.holds(e.Network) {
		e.Note("the data is a symmetric matrix K, whose rows were taken as samples, " +
			"so these are the eigenvalues of KᵀK; " +
			"add --gram for those of K itself")
	}
	if !o.generalized && !o.centred() && !o.Gram {
		e.Note("the data was not centred, so variance is measured about 0; add --center for the usual PCA")
	}
	if o.generalized && o.Standardize {
		e.Note("--standardize only centres here: rescaling the columns and B together would change no eigenvalue")
	}
	if e.stats.Constant > 0 {
		e.Note("constant columns, centred but not scaled: %d", e.stats.Constant)
	}
	e.remarkOnSteps()
	if e.ofPositive {
		e.Note("the matrix has negative eigenvalues, so it is no covariance: " +
			"--variance and the shares are of the sum of the positive ones")
	} else if e.indefinite() {
		e.Note("the matrix has negative eigenvalues, so it is no covariance")
	}
	if !e.remarkOnSuspects() && !o.generalized && !o.Gram {
		e.remarkOnHeaviest()
	}
}

const (
	// manyGaps is the share of missing values from which a mean in their place flattens the components.
	manyGaps = 0.1
	// countTable is the fewest columns of a table of counts. Fewer are more likely to be in unlike units.
	countTable = 20
)

// remarkOnSteps says what --fill did, and names the steps that the data seems to want.
func (e *instance) remarkOnSteps() {
	o, s := &e.options, &e.stats
	if s.Gaps > 0 {
		share, advice := float64(s.Gaps)/float64(e.shape.TotalRows)/float64(e.shape.Cols-s.EmptyCount), ""
		if share >= manyGaps {
			advice = "; with so many gaps, lrmc can estimate them better"
		}
		e.Note("missing values, replaced by their column's mean: %d (%.2g%%)%s", s.Gaps, 100*share, advice)
	}
	if s.EmptyCount > 0 {
		e.Note("%s no value, and counted as zeros", phrase.Count(s.EmptyCount, "column had", "columns had"))
	}
	if e.stage == nil || o.Gram || o.generalized {
		return
	}
	if normalized := e.Asked.Source.Normalize != 0; e.shape.Cols >= countTable && !o.Standardize &&
		e.shape.Grid == nil && e.stage.Counts.WantLog(e.Network, normalized) {
		advice := "add --log1p, and --normalize 1e4 if the rows differ in their totals"
		if normalized {
			advice = "add --log1p"
		}
		e.Note("the values look like raw counts, whose few largest columns make up the components: %s", advice)
	}
	if o.Weights == "" && e.shape.Grid.HasLatitude() {
		e.Note("the grid has latitudes, and every cell counted alike: " +
			"if its cells shrink towards the poles, add --weights latitude")
	}
}

// remarkOnSuspects names the columns that may be ids and have much weight in a component, and reports whether any has.
func (e *instance) remarkOnSuspects() (named bool) {
	if e.report.Suspects == nil {
		return false
	}
	x, r := e.Result.X, e.rank
	rows := make([]float64, (len(e.report.Suspects)+1)*r)
	totals := rows[len(rows)-r:] // Under gevp the columns of x are no unit vectors.
	for row := range slices.Chunk(dense.Data(x), r) {
		for j, entry := range row {
			totals[j] += entry * entry
		}
	}
	for k, suspect := range e.report.Suspects {
		if i := suspect.Index - e.first; i >= 0 && i < e.held {
			copy(rows[k*r:], x.RawRowView(i))
		}
	}
	e.sumOverColumns(rows)
	for k, suspect := range e.report.Suspects {
		for j, entry := range rows[k*r:][:r] {
			if share := entry * entry / totals[j]; share > dominating {
				e.Note("column %s looks like an id, and makes up %.0f%% of component %d: "+
					"if it is no measurement, add --drop-columns %d",
					suspect.Column, 100*share, j+1, suspect.Number)
				named = true
				break
			}
		}
	}
	return named
}

// remarkOnHeaviest names a column that is all but the whole of the data.
func (e *instance) remarkOnHeaviest() {
	if s := &e.stats; e.shape.Cols > 2 && s.Most > 0.999*s.Energy {
		e.Note("%s has %.4g%% of the variance, so the first component is little else: "+
			"add --standardize, or leave that column out", e.column(s.Heaviest), 100*s.Most/s.Energy)
	}
}
