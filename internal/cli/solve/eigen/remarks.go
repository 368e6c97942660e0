package eigen

import "gonum.org/v1/gonum/floats"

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
	if e.indefinite() {
		e.Note("the matrix has negative eigenvalues, so it is no covariance")
	}
	if !e.remarkOnSuspects() && !o.generalized && !o.Gram {
		e.remarkOnHeaviest()
	}
}

// remarkOnSuspects names the columns that may be ids and have much weight in a component, and reports whether any has.
func (e *instance) remarkOnSuspects() (named bool) {
	x := e.Result.X
	totals := make([]float64, e.rank) // Under gevp the columns of x are no unit vectors.
	for i := 0; i < e.shape.Cols && e.report.Suspects != nil; i++ {
		for j, entry := range x.RawRowView(i) {
			totals[j] += entry * entry
		}
	}
	for _, suspect := range e.report.Suspects {
		for j, entry := range x.RawRowView(suspect.Index) {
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
	squares := e.stats.Squares
	if i := floats.MaxIdx(squares); len(squares) > 2 && squares[i] > 0.999*e.stats.Energy {
		e.Note("%s has %.4g%% of the variance, so the first component is little else: "+
			"add --standardize, or leave that column out", e.column(i), 100*squares[i]/e.stats.Energy)
	}
}
