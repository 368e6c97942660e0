package samples

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/kernel"
)

// Statistics describe the rows of all agents.
type Statistics struct {
	// A row becomes (row − Mean)/Scale. Each is nil where that was not asked for.
	Mean, Scale []float64
	Constant    int     // columns without spread, whose Scale is 1
	Energy      float64 // the sum of squares of the rows so changed
}

// Finish centres and scales the rows, and readies the store for Apply. Every agent calls it.
func (s *Store) Finish(network *comm.Network) Statistics {
	var stats Statistics
	d, rows := s.shape.Cols, float64(s.shape.Rows)
	count := []float64{rows}
	network.Sum(count)
	total := count[0]
	gram, sums, squares := s.moments()

	offset := make([]float64, d) // the global mean less this agent's shift
	if s.options.Center {
		stats.Mean = s.globalMean(offset, sums, total, network)
		floats.Scale(s.shape.Scale, stats.Mean)
	}
	centred := func(i, j int, product float64) float64 {
		return product - sums[i]*offset[j] + offset[i]*(rows*offset[j]-sums[j])
	}
	for j := range squares {
		squares[j] = centred(j, j, squares[j])
	}
	network.Sum(squares)

	factor := slices.Repeat([]float64{s.shape.Scale}, d)
	if s.options.Standardize {
		stats.Scale = slices.Repeat([]float64{1}, d)
	}
	for j, square := range squares {
		if s.options.Standardize && square > 0 {
			factor[j] = math.Sqrt(total / square)
			stats.Scale[j] = s.shape.Scale / factor[j]
		} else if s.options.Standardize {
			stats.Constant++
		}
		stats.Energy += square * factor[j] * factor[j]
	}

	switch {
	case gram != nil:
		gram.Update(func(i, j int, product float64) float64 { return centred(i, j, product) * factor[i] * factor[j] })
		s.Scatter = trim(gram, d, s.options.Threads)
	case s.sparse != nil:
		for k, column := range s.sparse.Index {
			s.sparse.Value[k] *= factor[column]
		}
		if s.options.Center {
			s.sparse.mean = floats.MulTo(offset, offset, factor)
		}
		s.Scatter = s.sparse
	default:
		for row := range slices.Chunk(s.rows, d) {
			floats.Sub(row, offset)
			floats.Mul(row, factor)
		}
		s.Scatter = kernel.NewDense(s.rows, d, s.options.Threads)
	}
	return stats
}

// moments returns each column's sum and sum of squares, and AᵀA if it was formed.
func (s *Store) moments() (gram *kernel.Symmetric, sums, squares []float64) {
	d := s.shape.Cols
	sums, squares = make([]float64, d), make([]float64, d)
	switch {
	case s.gram != nil:
		gram, sums = s.gram.Finish()
		s.gram = nil
		for j := range squares {
			squares[j] = gram.At(j, j)
		}
	case s.sparse != nil:
		for k, value := range s.sparse.Value {
			sums[s.sparse.Index[k]] += value
			squares[s.sparse.Index[k]] += value * value
		}
	default:
		for row := range slices.Chunk(s.rows, d) {
			for j, value := range row {
				sums[j] += value
				squares[j] += value * value
			}
		}
	}
	return gram, sums, squares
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
