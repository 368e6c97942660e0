package shard

import (
	"math"
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
)

// normalizer scales each sample to one sum. It comes before the choice of features, since all of them count.
type normalizer struct {
	total float64
	sums  []float64 // of the samples that this agent has values of: its own, or all if it has some of the features
	bad   int       // 1 + the first of those whose values cannot be scaled, or 0
}

// sumOf leaves out missing values.
func sumOf(values []float64) (sum float64) {
	for _, value := range values {
		if !math.IsNaN(value) {
			sum += value
		}
	}
	return sum
}

func (n *normalizer) scaled(value float64, sample int) float64 {
	sum := n.sums[sample]
	if sum > 0 && sum <= math.MaxFloat64 {
		return value / sum * n.total
	}
	if n.bad == 0 && (sum != 0 || math.Abs(value) > 0) {
		n.bad = sample + 1
	}
	return value
}

// scaleSparse takes rows that are samples, or features.
func (n *normalizer) scaleSparse(c compressed, byFeatures bool) {
	for line, end := range c.start[1:] {
		for k := c.start[line]; k < end; k++ {
			sample := line
			if byFeatures {
				sample = int(c.index[k])
			}
			c.value[k] = n.scaled(c.value[k], sample)
		}
	}
}

// readNormalized passes on the scaled rows of a dense table. An agent with only some features takes another pass.
func (f *files) readNormalized(n *normalizer, chosen selection, shape Shape, add func([]float64)) error {
	whole, picks := f.allFeatures(chosen)
	kept := make([]float64, 0, table.BlockRows(len(picks), 8)*len(picks))
	err := f.readFloats(whole, func(block []float64) {
		for values := range slices.Chunk(block, whole.features) {
			if n.sums = append(n.sums, sumOf(values)); shape.ByFeatures {
				continue
			}
			for _, k := range picks {
				kept = append(kept, n.scaled(values[k], len(n.sums)-1))
			}
			if len(kept) == cap(kept) || len(n.sums) == shape.Rows {
				add(kept)
				kept = kept[:0]
			}
		}
	})
	if err != nil || !shape.ByFeatures {
		return err
	}
	f.Sync()
	n.sums = slices.Concat(collective.AllGather(f, n.sums)...)
	return f.readFloats(chosen, func(block []float64) {
		for values := range slices.Chunk(block, len(n.sums)) {
			for sample, value := range values {
				values[sample] = n.scaled(value, sample)
			}
		}
		add(block)
	})
}

// allFeatures returns the selection of whole samples, and where the chosen features are in one.
func (f *files) allFeatures(chosen selection) (whole selection, picks []int) {
	whole = chosen
	whole.byColumns = f.Transpose
	if f.Transpose {
		if whole.rows, whole.features = nil, f.mine.Rows; chosen.rows == nil {
			return whole, table.Positions(f.mine.Rows)
		}
		return whole, chosen.rows
	}
	places := table.Places(chosen.columns, f.mine.Cols)
	whole.columns, picks = nil, make([]int, len(chosen.columns))
	for col, place := range places {
		if place >= 0 {
			picks[place] = len(whole.columns)
		}
		if place >= 0 || f.mine.LeftOut[col] == "" {
			whole.columns = append(whole.columns, col)
		}
	}
	whole.features = len(whole.columns)
	return whole, picks
}

// checkSums refuses a sample that has no positive sum to scale, and counts those that are all zeros.
func (f *files) checkSums(n *normalizer, shape Shape, report *Report) error {
	if n.bad > 0 {
		sample := n.bad - 1
		if !f.private && !shape.ByFeatures {
			sample = f.owned(shape.TotalRows)[sample]
		}
		return f.mine.Errorf("the values of sample %d (counting from 1) add up to %g, so --normalize cannot scale them; "+
			"it is meant for counts, so leave it out for data that has been centred or scaled", sample+1, n.sums[n.bad-1])
	}
	f.Sync()
	empty := 0
	for _, sum := range n.sums {
		if sum == 0 && (!shape.ByFeatures || f.Rank() == 0) {
			empty++
		}
	}
	if empty = collective.Total(f, empty); empty > 0 {
		report.noticef("%s nothing but zeros, which --normalize left as they are",
			phrase.Count(empty, "sample has", "samples have"))
	}
	return nil
}
