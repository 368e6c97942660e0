package bayes

import "math"

// The posterior variance of a value depends on its line, a row or a column, only through the number of the
// line's entries. So its mean over the lines of one side comes from a histogram of those numbers.

// histogram has four bins to a binary order. It leaves out the empty lines.
type histogram struct {
	bins           []bin
	lines, entries float64
}

type bin struct{ lines, entries float64 }

// histogramLength is the number of values in which the agents sum a histogram: two for each bin.
const histogramLength = 2 * 4 * 64

// countInto adds a line of count entries to those values.
func countInto(sums []float64, count float64) {
	if count > 0 {
		fraction, order := math.Frexp(count)
		k := 2 * (4*(order-1) + int(8*fraction) - 4)
		sums[k], sums[k+1] = sums[k]+1, sums[k+1]+count
	}
}

func newHistogram(sums []float64) (h histogram) {
	for k := 0; k < len(sums); k += 2 {
		if b := (bin{sums[k], sums[k+1]}); b.lines > 0 {
			h.bins, h.lines, h.entries = append(h.bins, b), h.lines+b.lines, h.entries+b.entries
		}
	}
	return h
}

// mean is that of some quantity over the lines of one side, taken in two ways.
type mean struct {
	plain    float64
	weighted float64 // by each line's entries
}

func (m mean) times(factor float64) mean { return mean{m.plain * factor, m.weighted * factor} }

// variance is the posterior variance of a line's value, where the prior has the given
// variance and each of the line's entries adds the given precision.
func (h histogram) variance(prior, precision float64) (m mean) {
	for _, b := range h.bins {
		variance := 1 / (1/prior + precision*b.entries/b.lines)
		m.plain, m.weighted = m.plain+variance*b.lines/h.lines, m.weighted+variance*b.entries/h.entries
	}
	return m
}

// factor is the posterior of one column of x, or of one row of V.
type factor struct {
	square   mean    // of the posterior means
	variance mean    // of the posteriors
	prior    float64 // the variance of the prior
}

// moment is the second moment of the value that meets an entry.
func (f factor) moment() float64 { return f.square.weighted + f.variance.weighted }

// sweeps is how often priors and variances are found from one another. They only have to keep pace with the means.
const sweeps = 30

// inferFactors finds the priors and the variances that go with the mean squares of one direction's two factors.
// The geometric mean of the priors stays above floor.
func inferFactors(rows, columns histogram, x, v mean, noise, floor float64) (left, right factor) {
	m, n := rows.lines, columns.lines
	// The priors of a pruned direction hardly move, so they begin where the two factors' penalties are equal.
	a, b := floor*math.Sqrt(m/n), floor*math.Sqrt(n/m)
	left, right = factor{x, mean{a, a}, x.plain + a}, factor{v, mean{b, b}, v.plain + b}
	for range sweeps {
		left.variance = rows.variance(left.prior, right.moment()/noise)
		right.variance = columns.variance(right.prior, left.moment()/noise)
		left.prior, right.prior = x.plain+left.variance.plain, v.plain+right.variance.plain
		if share := left.prior / floor * right.prior / floor; share < 1 {
			// The best priors on the floor are these over 1 − λ/m and 1 − λ/n, for a Lagrange multiplier λ.
			lambda := (m + n - math.Sqrt((m-n)*(m-n)+4*m*n*share)) / 2
			left.prior, right.prior = left.prior/(1-lambda/m), right.prior/(1-lambda/n)
		}
	}
	return left, right
}

// inferOffsets is inferFactors for a factor whose partner is known to be 1.
func (h histogram) inferOffsets(square mean, noise float64) factor {
	f := factor{square: square, prior: square.plain + noise/10}
	for range sweeps {
		f.variance = h.variance(f.prior, 1/noise)
		f.prior = square.plain + f.variance.plain
	}
	return f
}
