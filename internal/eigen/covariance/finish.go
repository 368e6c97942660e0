package covariance

import (
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/kernel"
)

// Finish fills, centres and scales the rows, multiplies the columns by weights unless that is nil, and readies the
// store for Apply. Every agent calls it.
func (s *Store) Finish(network *comm.Network, weights []float64) Statistics {
	if s.options.Gram {
		return s.finishSymmetric(network)
	}
	gram := s.closeGram()
	stats := Statistics{Squares: s.squares}
	mean, offset := s.globalMean(&stats, network)
	s.closeRows(mean, offset)
	if s.gaps != nil {
		for j, count := range s.gaps.counts {
			s.sums[j] += count * offset[j]
			s.squares[j] += count * offset[j] * offset[j]
		}
	}
	centred := func(i, j int, product float64) float64 {
		if !s.options.Center {
			return product
		}
		return product - s.sums[i]*offset[j] + offset[i]*(float64(s.shape.Rows)*offset[j]-s.sums[j])
	}
	for j, square := range s.squares {
		s.squares[j] = centred(j, j, square)
	}
	network.Sum(stats.Squares)
	s.factor = stats.scale(s.options, slices.Clone(mean), weights, s.shape.Scale, s.shape.TotalRows)

	switch {
	case gram != nil:
		gram.Update(func(i, j int, product float64) float64 {
			if s.gaps != nil {
				product += s.gaps.product(i, j, offset)
			}
			if product = centred(i, j, product); s.factor != nil {
				return product * s.factor[i] * s.factor[j]
			}
			return product
		})
		s.Scatter, s.gaps = trim(gram, s.shape.Cols, s.options.Threads), nil
		return stats
	case s.options.Center && s.sparse != nil:
		s.centre = offset
		s.sparse.Centre(offset)
	case s.options.Center:
		s.dense.Centre(s.shift) // in two steps, as their sum would round
		s.dense.Centre(offset)
	}
	s.Scatter = s.scaled(s.rows())
	return stats
}

// closeGram returns AᵀA if it was formed, and takes the moments from it.
func (s *Store) closeGram() (gram *kernel.Symmetric) {
	if s.gram == nil {
		return nil
	}
	gram, s.sums = s.gram.Finish()
	s.gram = nil
	for j := range s.squares {
		s.squares[j] = gram.At(j, j)
	}
	return gram
}

// closeRows fills the gaps of kept rows. Dense ones are stored as they were read, and sparse ones less the shift.
func (s *Store) closeRows(mean, offset []float64) {
	if s.dense != nil {
		s.dense.Fill(false, mean)
	} else if s.shape.Kind == shard.Sparse {
		for k := 0; k < len(s.listed.Value) && s.gaps != nil; k++ {
			if math.IsNaN(s.listed.Value[k]) {
				s.listed.Value[k] = offset[s.listed.Index[k]]
			}
		}
		s.sparse, s.listed = kernel.TakeRows(s.listed, s.shape.Cols, s.options.Threads), kernel.Sparse{}
	}
	if s.rows() != nil && s.shape.Rows*s.shape.Cols > 1<<20 {
		runtime.GC() // The solver then reuses the reader's buffers, which would otherwise stay beside its own.
	}
}

// globalMean returns the mean of each column's values in all rows, and that less this agent's shift. It counts
// the gaps into stats. All sums are of differences from a common reference among the data, which makes them small,
// and exactly zero in a constant column.
func (s *Store) globalMean(stats *Statistics, network *comm.Network) (mean, offset []float64) {
	d, total := s.shape.Cols, float64(s.shape.TotalRows)
	if s.shift == nil {
		s.shift = make([]float64, d)
	}
	own, all := slices.Repeat([]float64{float64(s.shape.Rows)}, d), slices.Repeat([]float64{total}, d)
	if s.gaps != nil {
		s.gaps.close()
		copy(all, floats.SubTo(own, own, s.gaps.counts))
		network.Sum(all)
	}
	reference := make([]float64, d)
	if s.options.Center {
		for j, count := range own {
			if reference[j] = s.shift[j]; count == 0 {
				reference[j] = -math.MaxFloat64
			}
		}
		network.Max(reference)
	}
	offset = make([]float64, d)
	for j, count := range own {
		offset[j] = s.sums[j] + count*(s.shift[j]-reference[j])
	}
	network.Sum(offset)
	mean = reference
	for j, count := range all {
		if count == 0 {
			stats.Empty, mean[j] = append(stats.Empty, j), 0
			continue
		}
		stats.Gaps += int(total - count)
		excess := offset[j] / count
		mean[j], offset[j] = reference[j]+excess, reference[j]-s.shift[j]+excess
		if own[j] == 0 && s.options.Center { // Any shift will do, and this one is near the gaps' value.
			s.shift[j], offset[j] = mean[j], 0
		}
	}
	return mean, offset
}
