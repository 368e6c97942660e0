package bayes

import (
	"math"
	"slices"
)

// estimate is a posterior: the means of x, and the hyperparameters that go with them.
type estimate struct {
	x          []float64 // the slice's rows
	scales     []float64 // the roots of the weights of this agent's entries; nil for Gaussian noise
	directions []direction

	noise                             float64 // σ², the variance that the ridges stand for
	freedom                           float64 // the effective number of parameters
	meanOffset                        float64 // the prior mean of the rows' offsets
	rowOffsetRidge, columnOffsetRidge float64

	objective, gradientNorm, stationarity float64
	misfit                                float64 // the weighted sum of the squared residuals

	// These are measured when an attempt ends.
	concentration float64 // the share of misfit in a few large residuals
	visibleRank   int     // if not 0, some columns' entries meet only so many of the certain directions
}

// direction is one column of x with its row of V.
type direction struct {
	strength float64 // the root mean square of its part in an entry
	// relevance is the share of that part's second moment which is in the posterior means, and not in the variances.
	relevance   float64
	row, column ridge
}

// ridge is the penalty on one value of a row or a column: a constant from the prior,
// and an amount for each of the line's entries from the other factor's posterior variance.
type ridge struct{ constant, perEntry float64 }

// The relevance above which a direction is
const (
	active  = 0.02 // no longer pruned,
	found   = 0.2  // counted in the rank of a noisy fit,
	sure    = 0.5  // more signal than uncertainty,
	certain = 0.9  // and counted in that of an exact one, where anything less only follows the rounding.
)

// exactWithin is the noise, relative to the weakest certain direction, below which data counts as exact.
const exactWithin = 1e-4

func (d *data) newEstimate(rank int) *estimate {
	return &estimate{x: make([]float64, d.slice.Count*d.widthAt(rank)), directions: make([]direction, rank)}
}

func (e *estimate) clone() *estimate {
	c := *e
	c.x, c.scales, c.directions = slices.Clone(e.x), slices.Clone(e.scales), slices.Clone(e.directions)
	return &c
}

// rank is the working rank: the number of directions, pruned or not.
func (e *estimate) rank() int { return len(e.directions) }

// rowRidges returns the constants for a row of x, and then the amounts for each entry.
func (e *estimate) rowRidges(d *data) []float64 {
	ridges := make([]float64, 2*d.width)
	for k, direction := range e.directions {
		ridges[k], ridges[d.width+k] = direction.row.constant, direction.row.perEntry
	}
	if d.offsets {
		ridges[d.width-1] = e.rowOffsetRidge
	}
	return ridges
}

// columnRidges is rowRidges for a column of V.
func (e *estimate) columnRidges(d *data) []float64 {
	ridges := make([]float64, 2*d.coefficients)
	for k, direction := range e.directions {
		ridges[k], ridges[d.coefficients+k] = direction.column.constant, direction.column.perEntry
	}
	if d.offsets {
		ridges[d.rank] = e.columnOffsetRidge
	}
	return ridges
}

// count is the number of directions above a relevance.
func (e *estimate) count(relevance float64) (n int) {
	for _, direction := range e.directions {
		if direction.relevance > relevance {
			n++
		}
	}
	return n
}

// weakest is the least strength of a certain direction. Without any, it is the size of the data.
func (e *estimate) weakest(d *data) float64 {
	strength := math.Sqrt(d.energy / d.entries)
	for _, direction := range e.directions {
		if direction.relevance > certain {
			strength = min(strength, direction.strength)
		}
	}
	return strength
}

// fitsWithin reports whether the noise is so small, relative to the weakest certain direction.
func (e *estimate) fitsWithin(d *data, tolerance float64) bool {
	return math.Sqrt(max(e.noise, e.residualVariance(d))) <= tolerance*e.weakest(d)
}

// unused is the share of the entries that the fit has not used up.
func (e *estimate) unused(d *data) float64 { return max(1-e.freedom/d.entries, 0.05) }

// residualVariance estimates σ² from the residuals. It is at least that of their rounding.
func (e *estimate) residualVariance(d *data) float64 {
	return max(e.misfit/e.unused(d), 1e-31*d.energy) / d.entries
}

// risk estimates the mean squared error at new entries, by generalized cross-validation.
func (e *estimate) risk(d *data) float64 { return e.residualVariance(d) / e.unused(d) }
