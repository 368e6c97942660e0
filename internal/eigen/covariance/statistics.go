package covariance

import (
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/kernel"
)

// Statistics describe the rows of all agents.
type Statistics struct {
	// A row becomes (row − Mean)/Scale. Each is nil where that was not asked for.
	Mean, Scale []float64
	Constant    int       // columns with no spread but rounding, whose Scale is 1
	Sums        []float64 // of each column, where the rows are not centred; else nil
	Squares     []float64 // the diagonal of AᵀA, for the rows so changed
	Energy      float64   // its sum
	Asymmetric  int       // with the option Gram, a row that is unlike its column, from 1; or 0
}

// Finish centres and scales the rows, and readies the store for Apply. Every agent calls it.
func (s *Store) Finish(network *comm.Network) Statistics {
	gram := s.closeRows()
	if s.options.Gram {
		return s.finishSymmetric(network)
	}
	d, rows, sums := s.shape.Cols, float64(s.shape.Rows), s.sums
	count := []float64{rows}
	network.Sum(count)
	stats := Statistics{Squares: s.squares}

	offset := make([]float64, d) // the global mean less this agent's shift
	if s.options.Center {
		stats.Mean = s.globalMean(offset, sums, count[0], network)
	} else {
		stats.Sums = floats.ScaleTo(make([]float64, d), s.shape.Scale, sums)
		network.Sum(stats.Sums)
	}
	centred := func(i, j int, product float64) float64 {
		return product - sums[i]*offset[j] + offset[i]*(rows*offset[j]-sums[j])
	}
	for j, square := range stats.Squares {
		stats.Squares[j] = centred(j, j, square)
	}
	network.Sum(stats.Squares)
	factor := s.scaleColumns(&stats, count[0])

	if gram != nil {
		gram.Update(func(i, j int, product float64) float64 { return centred(i, j, product) * factor[i] * factor[j] })
		s.Scatter = trim(gram, d, s.options.Threads)
		return stats
	}
	if s.options.Standardize || s.shape.Scale != 1 {
		s.factor = factor
	}
	if s.options.Center && s.sparse != nil {
		s.centre = offset
		s.sparse.Centre(offset)
	} else if s.options.Center {
		s.dense.Centre(s.shift) // in two steps, as their sum would round
		s.dense.Centre(offset)
	}
	s.Scatter = s.scaled(s.rows())
	return stats
}

// closeRows completes the moments, and returns AᵀA if it was formed.
func (s *Store) closeRows() (gram *kernel.Symmetric) {
	if s.gram == nil && s.entries > 1<<20 {
		runtime.GC() // The solver then reuses the reader's buffers, which would otherwise stay beside its own.
	}
	switch {
	case s.gram != nil:
		gram, s.sums = s.gram.Finish()
		s.gram = nil
		for j := range s.squares {
			s.squares[j] = gram.At(j, j)
		}
	case s.values != nil:
		s.dense = kernel.NewDenseOf(s.values, s.shape.Cols, s.options.Threads)
	}
	return gram
}

// scaleColumns returns what each column of the stored values must be multiplied by, and brings
// the statistics of those values to the same units.
func (s *Store) scaleColumns(stats *Statistics, total float64) (factor []float64) {
	factor = slices.Repeat([]float64{s.shape.Scale}, s.shape.Cols)
	if s.options.Standardize {
		stats.Scale = slices.Repeat([]float64{1}, s.shape.Cols)
		for j, square := range stats.Squares {
			if constant(math.Sqrt(max(square, 0)/total), stats.Mean[j], total) {
				factor[j] = 0
				stats.Constant++
			} else {
				factor[j] = math.Sqrt(total / square)
				stats.Scale[j] = s.shape.Scale / factor[j]
			}
		}
	}
	for j, f := range factor {
		stats.Squares[j] *= f * f
		stats.Energy += stats.Squares[j]
	}
	floats.Scale(s.shape.Scale, stats.Mean)
	return factor
}

// constant reports whether a column's standard deviation is only the rounding of its values. The bound is
// scikit-learn's, a unit in the last place for each row, but stops growing at about 10⁻¹² of the mean:
// the sums here lose nothing to a large mean, so a spread above that is real.
func constant(deviation, mean, rows float64) bool {
	return deviation <= min(rows, 4096)*0x1p-52*math.Abs(mean)
}

// globalMean returns the mean of all rows, and sets offset to it less this
// agent's shift. All sums are of differences from a common reference among the
// data, which makes them small, and exactly zero in a constant column.
func (s *Store) globalMean(offset, sums []float64, total float64, network *comm.Network) []float64 {
	reference := slices.Repeat([]float64{-math.MaxFloat64}, len(offset))
	if s.shift == nil {
		s.shift = make([]float64, len(offset))
	}
	if s.shape.Rows > 0 {
		copy(reference, s.shift)
	}
	network.Max(reference)
	excess := floats.SubTo(make([]float64, len(offset)), s.shift, reference)
	floats.AddScaledTo(excess, sums, float64(s.shape.Rows), excess)
	network.Sum(excess)
	for j := range offset {
		excess[j] /= total
		offset[j] = reference[j] - s.shift[j] + excess[j]
	}
	return floats.AddTo(reference, reference, excess)
}
