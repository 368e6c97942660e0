package bayes

import "math"

// estimate is a point with its regularization.
type estimate struct {
	all     []float64 // the storage of the rest
	figures []float64
	x       []float64
	// A ridge has a constant for each value of a row or a column, and then an amount for each entry.
	rowRidge, columnRidge []float64
	// For each direction: its root mean square in an entry, and the share of its expected square that is not doubt.
	strength, share []float64
}

// The places in estimate.figures.
const (
	noise         = iota // the variance that the ridges stand for
	freedom              // the effective number of unknowns
	typicalOffset        // to which the rows' offsets are drawn
	objective
	misfit // the sum of the squared residuals
	steepness
	stationarity
	concentration // the share of misfit in a few large residuals, where that was measured
	figures
)

const (
	// A direction is off below the first share, and counts towards the rank above the second.
	offShare, foundShare = 0.02, 0.2
	// In data that is all but exact, what falls short of this share only follows the rounding.
	certainShare = 0.9
	// exactWithin is the noise, relative to the weakest direction, below which data counts as exact.
	exactWithin = 1e-4
)

func newEstimate(d *data) *estimate {
	e := &estimate{all: make([]float64, figures+2*(d.width+d.coefficients+d.r)+len(d.gradient))}
	var rest []float64
	e.figures, e.rowRidge, e.columnRidge, rest = cut(e.all, figures, 2*d.width, 2*d.coefficients)
	e.strength, e.share, e.x, _ = cut(rest, d.r, d.r, len(d.gradient))
	return e
}

// weakest returns the number of directions whose share is above a bound, and the least
// strength among them. Without any, that is the size of the data.
func (e *estimate) weakest(d *data, share float64) (count int, strength float64) {
	strength = math.Sqrt(d.energy / d.entries)
	for k := range e.share {
		if e.share[k] > share {
			count, strength = count+1, min(strength, e.strength[k])
		}
	}
	return count, strength
}

// fitsWithin reports whether the noise is so small, relative to the weakest direction that is certain.
func (e *estimate) fitsWithin(d *data, tolerance float64) bool {
	_, strength := e.weakest(d, certainShare)
	return math.Sqrt(max(e.figures[noise], e.variance(d))) <= tolerance*strength
}

// spare is the share of the entries that the fit has not used up.
func (e *estimate) spare(d *data) float64 { return max(1-e.figures[freedom]/d.entries, 0.05) }

// variance estimates that of the noise from the residuals.
func (e *estimate) variance(d *data) float64 { return e.figures[misfit] / d.entries / e.spare(d) }

// risk estimates the mean squared error at new entries, by generalized cross-validation.
func (e *estimate) risk(d *data) float64 { return e.variance(d) / e.spare(d) }
