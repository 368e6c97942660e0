package covariance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
)

// Statistics describe the rows of all agents. The lists are of the columns that this agent holds,
// and the numbers are of all.
type Statistics struct {
	// A gap becomes Fill, and a row then (row − Mean)/Scale. Each is nil where that was not asked for.
	Fill, Mean, Scale []float64
	Squares           []float64 // the diagonal of AᵀA, for the rows so changed and weighted
	Empty             []int     // the columns with no value, ascending; they count as 0

	Energy      float64 // the trace of AᵀA
	OfMean      float64 // the part of it that centring would take away
	Least, Most float64 // on its diagonal, 0 apart
	Heaviest    int     // the first column that has the Most
	Constant    int     // columns with values but no spread beyond rounding, whose Scale is 1
	EmptyCount  int
	Gaps        int // the missing values of the other columns
	Asymmetric  int // with the option Gram, a row that is unlike its column, from 1; or 0
}

// scale completes the statistics from the means and Squares of the stored values, each of which stands for unit.
// It returns what each stored column must be multiplied by, or nil for 1.
func (s *Statistics) scale(o Options, means, weights []float64, unit float64, samples int) (factor []float64) {
	total := float64(samples)
	if o.Standardize || unit != 1 || weights != nil {
		factor = slices.Repeat([]float64{unit}, len(means))
	}
	if o.Standardize {
		s.Scale, s.Constant = slices.Repeat([]float64{1}, len(means)), -len(s.Empty)
		for j, square := range s.Squares {
			if constant(math.Sqrt(max(square, 0)/total), means[j], total) {
				factor[j] = 0
				s.Constant++
			} else {
				factor[j] = math.Sqrt(total / square)
				s.Scale[j] = unit / factor[j]
			}
		}
	}
	if weights != nil {
		floats.Mul(factor, weights)
	}
	for j, mean := range means {
		if factor != nil {
			s.Squares[j] *= factor[j] * factor[j]
			mean *= factor[j]
		}
		if !o.Center {
			s.OfMean += total * mean * mean
		}
	}
	if floats.Scale(unit, means); o.Center {
		s.Mean = means
	}
	if o.Fill {
		s.Fill = means
	}
	s.sumUp()
	return factor
}

// constant reports whether a column's standard deviation is only the rounding of its values. The bound is
// scikit-learn's, a unit in the last place for each row, but stops growing at about 10⁻¹² of the mean:
// the sums here lose nothing to a large mean, so a spread above that is real.
func constant(deviation, mean, rows float64) bool {
	return deviation <= min(rows, 4096)*0x1p-52*math.Abs(mean)
}

// sumUp sets the numbers that follow from the lists.
func (s *Statistics) sumUp() {
	s.EmptyCount = len(s.Empty)
	for j, square := range s.Squares {
		if s.Energy += square; square > s.Most {
			s.Heaviest, s.Most = j, square
		}
		if square > 0 && (s.Least == 0 || square < s.Least) {
			s.Least = square
		}
	}
}

// join turns the numbers of this agent's columns, which begin at first, into those of all.
func (s *Statistics) join(network *comm.Network, first int) {
	sums := []float64{s.Energy, s.OfMean, float64(s.Constant), float64(s.EmptyCount), float64(s.Gaps)}
	network.Sum(sums)
	s.Energy, s.OfMean, s.Constant, s.EmptyCount, s.Gaps = sums[0], sums[1], int(sums[2]), int(sums[3]), int(sums[4])

	most, heaviest := []float64{s.Most, -cmp.Or(s.Least, math.MaxFloat64)}, []float64{-math.MaxInt32}
	if network.Max(most); s.Most == most[0] {
		heaviest[0] = -float64(first + s.Heaviest)
	}
	network.Max(heaviest)
	s.Most, s.Least, s.Heaviest = most[0], min(-most[1], most[0]), int(-heaviest[0])
}
