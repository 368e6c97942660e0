package bayes

import "math"

// noiseEdge returns the largest prior variance, for σ² = 1, under which a pruned direction does not grow on pure
// noise. For n entries in every row and column it is 2/(3√n), where the ridge equals the noise's largest singular
// value, 2√n. Uneven counts lower it.
func noiseEdge(rows, columns histogram) float64 {
	low, high := 0.0, 4*math.Sqrt(max(rows.lines, columns.lines)/rows.entries)
	for range 12 {
		if middle := (low + high) / 2; keepsNoiseOut(rows, columns, middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return max(low, high/2)
}

// keepsNoiseOut reports whether noise, divided by the roots of a pruned direction's ridges, has no singular value
// above 1. That is so if the Dyson equation of its resolvent has a positive solution there.
func keepsNoiseOut(rows, columns histogram, prior float64) bool {
	const iterations = 50
	left, right := inferFactors(rows, columns, mean{}, mean{}, 1, prior)
	resolvent := func(h histogram, own, other factor, coupling float64) (sum float64) {
		for _, b := range h.bins {
			gap := 1/own.prior + b.entries/b.lines*(other.variance.weighted-coupling)
			if !(gap > 0) {
				return math.Inf(1)
			}
			sum += b.entries / h.entries / gap
		}
		return sum
	}
	var ofColumns float64
	for range iterations {
		ofColumns = resolvent(columns, right, left, resolvent(rows, left, right, ofColumns))
	}
	return !math.IsInf(ofColumns, 1)
}
