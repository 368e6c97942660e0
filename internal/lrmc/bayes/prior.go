package bayes

import "math"

// tally says how many entries the rows have, or the columns, in bins a quarter wide. It leaves out the empty ones.
type tally struct {
	bins           []bin
	lines, entries float64
}

type bin struct{ lines, entries float64 }

// tallyLength is the number of values in which counts travel: two for each of four bins to a binary order.
const tallyLength = 2 * 4 * 64

// countInto adds lines of the given counts to the travelling form of a tally.
func countInto(sums, counts []float64) {
	for _, count := range counts {
		if count > 0 {
			fraction, order := math.Frexp(count)
			k := 2 * (4*(order-1) + int(8*fraction) - 4)
			sums[k], sums[k+1] = sums[k]+1, sums[k+1]+count
		}
	}
}

func newTally(sums []float64) (t tally) {
	for k := 0; k < len(sums); k += 2 {
		if b := (bin{sums[k], sums[k+1]}); b.lines > 0 {
			t.bins, t.lines, t.entries = append(t.bins, b), t.lines+b.lines, t.entries+b.entries
		}
	}
	return t
}

// mean is that of some quantity over the lines of one side, taken in two ways.
type mean struct {
	plain    float64
	weighted float64 // by each line's entries
}

func (m mean) times(factor float64) mean { return mean{m.plain * factor, m.weighted * factor} }

// doubt is the posterior variance of a line's value, where the prior has the given
// variance and each of the line's entries adds the given precision.
func (t tally) doubt(prior, precision float64) (m mean) {
	for _, b := range t.bins {
		variance := 1 / (1/prior + precision*b.entries/b.lines)
		m.plain, m.weighted = m.plain+variance*b.lines/t.lines, m.weighted+variance*b.entries/t.entries
	}
	return m
}

// belief is what is held of one column of x, or of V.
type belief struct {
	square, doubt mean    // of its values
	prior         float64 // their variance before the data is seen
}

// moment is the expected square of the value that meets an entry.
func (b belief) moment() float64 { return b.square.weighted + b.doubt.weighted }

// sweeps is how often priors and doubts are found from one another. They only have to keep pace with the factors.
const sweeps = 30

// believe finds the priors and doubts that go with the mean squares of one direction's two factors.
// The geometric mean of the priors stays above least, which lets a direction that is off come on.
func believe(rows, columns tally, x, v mean, noise, least float64) (left, right belief) {
	left = belief{x, mean{least, least}, x.plain + least}
	right = belief{v, mean{least, least}, v.plain + least}
	for range sweeps {
		left.doubt = rows.doubt(left.prior, right.moment()/noise)
		right.doubt = columns.doubt(right.prior, left.moment()/noise)
		left.prior, right.prior = x.plain+left.doubt.plain, v.plain+right.doubt.plain
		lift := max(least/math.Sqrt(left.prior*right.prior), 1)
		left.prior, right.prior = lift*left.prior, lift*right.prior
	}
	return left, right
}

// believeOffsets is believe for a factor whose partner is known to be 1.
func (t tally) believeOffsets(square mean, noise float64) belief {
	b := belief{square: square, prior: square.plain + noise/10}
	for range sweeps {
		b.doubt = t.doubt(b.prior, 1/noise)
		b.prior = square.plain + b.doubt.plain
	}
	return b
}
