package ratings

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Tail describes the errors of LeaveOut, and above all the largest.
type Tail struct {
	// Deviation is the standard deviation of the usual errors, before any standardizing.
	Deviation float64
	// Outliers is the number of errors that are far beyond the usual ones of their row, of their column and of all.
	// Share is their part of the sum of squares.
	Outliers int
	Share    float64
	// Concentration is the part that lies in errors of over 10 times the mean square. Gaussian ones have 0.02.
	Concentration float64
	Worst         []Outlier // a few of this agent's, the worst first
}

// Outlier is the place of an entry, and its error in the units of the fit.
type Outlier struct {
	Row, Column int
	Size        float64
}

const (
	// farOut is the number of standard deviations beyond which an error is an outlier. Laplace noise has a tenth of
	// its squares there, and Gaussian noise none.
	farOut = 5
	// farOutValue is the same for a value, whose signal may have a long tail of its own.
	farOutValue = 20
	// Concentrated is the Concentration from which a few entries decide the sum of squares.
	Concentrated = 0.35
	// gaussianLog is the mean of log₂|z| for a standard normal z, as roughLog measures it.
	gaussianLog = -0.916 - 0.057
	// WorstKept is the length of Tail.Worst, at most.
	WorstKept = 5
)

// roughLog is log₂ of a positive number, less up to 0.09, at a tenth of the cost.
func roughLog(value float64) float64 { return float64(math.Float64bits(value))/(1<<52) - 1023 }

// Tail describes the errors of LeaveOut. One below least is never an outlier.
//
// A fit of low rank can bend a whole row and column to one huge value, which then hides among their errors. So where
// the errors are concentrated, outliers among the values themselves come first.
func (t *Training) Tail(errors []float64, least float64) Tail {
	tail := t.describe(errors, farOut, least)
	if tail.Concentration > Concentrated {
		centred := make([]float64, len(errors))
		each(t.Entries, func(k, row, column int) {
			if t.standardized() {
				centred[k] = t.Entries.Value[k] * t.unit(row, column)
			} else {
				centred[k] = t.value(k, row, column) - t.Mean
			}
		})
		if values := t.describe(centred, farOutValue, least); values.Harmful() {
			tail.Outliers, tail.Share, tail.Worst = values.Outliers, values.Share, values.Worst
		}
	}
	return tail
}

// ConcentrationInUnits is that of the errors in the file's units. Even errors of logarithms are not even there.
func (t *Training) ConcentrationInUnits(errors []float64) float64 {
	scaled := make([]float64, len(errors))
	each(t.Entries, func(k, row, column int) { scaled[k] = t.inUnits(errors[k], k, row, column) })
	return t.describe(scaled, farOut, 0).Concentration
}

// Harmful reports whether the outliers matter. Student-t noise reaches this share at 3 degrees of freedom.
func (t *Tail) Harmful() bool { return t.Share > 0.25 }

// describe measures the usual size of the errors by their geometric mean, which a few gross ones hardly move.
func (t *Training) describe(errors []float64, deviations, least float64) (tail Tail) {
	a, entries := t.Entries, floats.Sum(t.RowCounts)
	moments := []float64{floats.Norm(errors, 1), floats.Dot(errors, errors)}
	if t.Network.Total(moments); !(moments[1] > 0) {
		return tail
	}
	floor := moments[0] / entries / 100 // Entries that are fitted exactly must not make all others look large.
	rowLogs, columnLogs := make([]float64, a.Rows+1), make([]float64, len(a.Start)-1)
	each(a, func(k, row, column int) {
		size := roughLog(max(math.Abs(errors[k]), floor))
		rowLogs[row], columnLogs[column] = rowLogs[row]+size, columnLogs[column]+size
		if t.standardized() {
			size += roughLog(max(t.unit(row, column), floor))
		}
		rowLogs[a.Rows] += size
	})
	t.Network.Total(rowLogs)
	tail.Deviation = math.Exp2(rowLogs[a.Rows]/entries - gaussianLog)

	// A line's own size counts as if it had two more entries of the usual size, or its only entry could be no outlier.
	usual := floats.Sum(rowLogs[:a.Rows]) / entries
	bound := func(logs, count float64) float64 {
		return max(deviations*math.Exp2(max((logs+2*usual)/(count+2), usual)-gaussianLog), least)
	}
	sums, lowest := make([]float64, 3), bound(usual, 1)
	each(a, func(k, row, column int) {
		size := math.Abs(errors[k])
		if size*size > 10*moments[1]/entries && size > least {
			sums[2] += size * size
		}
		if size > lowest && size > bound(rowLogs[row], t.RowCounts[row]) &&
			size > bound(columnLogs[column], float64(a.Start[column+1]-a.Start[column])) {
			sums[0], sums[1] = sums[0]+1, sums[1]+size*size
			tail.keep(Outlier{row, column, size})
		}
	})
	t.Network.Total(sums)
	tail.Outliers, tail.Share, tail.Concentration = int(sums[0]), sums[1]/moments[1], sums[2]/moments[1]
	return tail
}

func (t *Tail) keep(o Outlier) {
	t.Worst = append(t.Worst, o)
	slices.SortStableFunc(t.Worst, func(a, b Outlier) int { return cmp.Compare(b.Size, a.Size) })
	t.Worst = t.Worst[:min(len(t.Worst), WorstKept)]
}
