package bayes

import "math"

// degrees is ν of the Student-t noise. A higher one gives outliers more weight, and a lower one
// loses more on Gaussian noise than the 7% of the error that this does.
const degrees = 4

// weight is the posterior mean of an entry's precision, in units of 1/σ², given its expected squared residual.
func weight(square, noise float64) float64 { return (degrees + 1) / (degrees + square/noise) }

// weighValues gives the first weights, from the values alone, since a first fit would follow the outliers.
// It fits a Student-t distribution to them by expectation-maximization. Its centre becomes the rows' offsets.
func (d *data) weighValues(e *estimate) {
	const mostSweeps, settled = 200, 0.9
	centre, noise := 0.0, d.energy/d.entries
	least := 1e-30 * noise
	for range mostSweeps {
		var total, shift, square float64
		for _, value := range d.columns.Value {
			apart := value - centre
			w := weight(apart*apart, noise)
			total, shift, square = total+w, shift+w*apart, square+w*apart*apart
		}
		sums, before := d.overAgents(total, shift, square), noise
		if d.offsets {
			centre, sums[2] = centre+sums[1]/sums[0], sums[2]-sums[1]*sums[1]/sums[0]
		}
		if noise = max(sums[2]/sums[0], least); noise > settled*before {
			break
		}
	}
	e.scales = make([]float64, len(d.columns.Value))
	energy := 0.0
	for k, value := range d.columns.Value {
		w := weight((value-centre)*(value-centre), noise)
		e.scales[k], energy = math.Sqrt(w), energy+w*value*value
	}
	for i := 0; d.offsets && i < len(d.rowCounts); i++ {
		e.x[(i+1)*d.width-1] = centre
	}
	d.energy = d.overAgents(energy)[0] // The outliers are no part of the size of the data.
}

// reweigh sets the weights from the residuals of the last pass, and the misfit under them.
func (d *data) reweigh(e *estimate) {
	noise, misfit := e.residualVariance(d), 0.0
	variance := noise * e.freedom / d.entries // of a prediction
	d.eachResidual(func(k int, residual float64) {
		w := weight(residual*residual+variance, noise)
		e.scales[k], misfit = math.Sqrt(w), misfit+w*residual*residual
	})
	e.misfit = d.overAgents(misfit)[0]
}
