package bayes

import (
	"math"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// These look at the last pass for signs of a local minimum.

// concentration is the share of the misfit in the residuals whose squares are over ten times the mean.
func (d *data) concentration(e *estimate) float64 {
	if e.scales != nil {
		return 0 // The weights bound every square.
	}
	large, sum := 10*e.misfit/d.entries, 0.0
	d.eachResidual(func(_ int, residual float64) {
		if residual*residual > large {
			sum += residual * residual
		}
	})
	return d.overAgents(sum)[0] / max(e.misfit, 1e-300)
}

// visibleRank looks for columns whose entries meet fewer than the certain directions, though they are enough for more.
// The data then leaves part of the fit open, however exact it is. It returns how many such a column meets, or else 0.
func (d *data) visibleRank(e *estimate) int {
	const (
		sample = 64   // of each agent's columns
		flat   = 1e-3 // an eigenvalue of x_Ωᵀx_Ω below this share of the largest is a direction not met
		enough = 0.1  // the share of the columns, which chance does not reach
	)
	n := e.count(certain)
	if n < 2 {
		return 0
	}
	var tried, short, ranks float64
	gram, eigen := make([]float64, n*n), dense.NewEigen(n)
	var rows []float64
	for j := 0; j < d.columnCount(); j += d.columnCount()/sample + 1 {
		rows = rows[:0]
		for _, i := range d.columns.Index[d.columns.Start[j]:d.columns.Start[j+1]] {
			rows = append(rows, d.x[int(i)*d.width:][:n]...)
		}
		if kernel.Cross(gram, rows, rows, n, n); !eigen.Factor(gram) {
			continue
		}
		met := 0.0
		for _, value := range eigen.Values {
			if value > flat*eigen.Values[n-1] {
				met++
			}
		}
		if tried++; met < min(float64(n), d.length(j)-1) {
			short, ranks = short+1, ranks+met
		}
	}
	if sums := d.overAgents(tried, short, ranks); sums[1] > enough*sums[0] {
		return max(int(math.Round(sums[2]/sums[1])), 1)
	}
	return 0
}
