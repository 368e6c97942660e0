// Package covariance holds one agent's rows for an eigenproblem, or its columns of wide data, in whichever form
// multiplies fastest. It fills, centres, scales and weights them by the statistics of all agents.
package covariance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/problems"
)

// Options say what to do with the rows.
type Options struct {
	Center, Standardize bool // Standardize implies Center
	Fill                bool // a missing value, which is NaN, stands for its column's mean
	KeepRows            bool // as batches need
	FewPasses           bool // the solver makes too few to repay forming a large AᵀA
	Threads             int

	// Gram says that the rows are those of the symmetric matrix itself. The agents' parts are summed.
	// It excludes centring and filling.
	Gram  bool
	First int // the row of that matrix, or the feature of Features, with which this agent begins
}

// Store is a shard.Sink and then, after Finish, a problems.Scatter.
type Store struct {
	problems.Scatter
	shape   shard.Shape
	options Options

	// The moments of each column are taken about shift, one of its values. What is left
	// has the size of the spread, so that a huge mean costs no accuracy.
	shift, sums, squares []float64
	gaps                 *gaps // nil without Options.Fill

	// One of these holds the rows. Sparse ones go from listed to sparse in Finish.
	gram   *kernel.Gram
	dense  denseRows
	listed kernel.Sparse
	sparse *kernel.Rows

	centre []float64 // taken from sparse rows in each product; nil for none
	factor []float64 // multiplies the columns of kept rows in each product; nil for none
	row    []float64 // scratch
}

// New returns an empty store for rows of the given shape.
func New(shape shard.Shape, options Options) (*Store, error) {
	options.Center = options.Center || options.Standardize
	if shape.Kind != shard.Bytes {
		shape.Scale = 1
	}
	s, d := &Store{shape: shape, options: options}, shape.Cols
	bytes, asGram := leastBytes(shape, options.Threads), shape.Kind != shard.Sparse && s.gramPays()
	if asGram {
		bytes = 16 * float64(d) * float64(d)
	}
	if err := checkRoom(shape, bytes+256*float64(d)); err != nil { // with the statistics and the products' blocks
		return nil, err
	}
	s.sums, s.squares = make([]float64, d), make([]float64, d)
	if asGram {
		s.gram = kernel.NewGram(d, options.Threads)
	} else if shape.Kind != shard.Sparse {
		s.dense = newDenseRows(shape, options.Threads)
	}
	if options.Fill && shape.Kind != shard.Bytes {
		s.gaps, s.shift = newGaps(d, asGram), make([]float64, d)
	}
	return s, nil
}

func (s *Store) gramPays() bool {
	switch rows, d := s.shape.Rows, s.shape.Cols; {
	case s.options.KeepRows || s.options.Gram:
		return false
	case s.shape.Genotypes: // At two bits a value, only so many rows take more room than AᵀA.
		return 64*d <= rows
	case s.options.FewPasses:
		// Forming it takes as long as d/50 passes, and much less for bytes. It may still be worth the memory saved.
		return 4*d <= rows && (d <= 2048 || s.shape.Kind == shard.Bytes || rows*d > 1<<27)
	default:
		return dense.GramPays(rows, d)
	}
}

// AddFloats takes rows.
func (s *Store) AddFloats(block []float64) {
	d := s.shape.Cols
	if s.options.Center && s.shift == nil && len(block) > 0 {
		s.shift = slices.Clone(block[:d])
	}
	if s.dense != nil {
		s.dense.Append(block)
	}
	for row := range slices.Chunk(block, max(d, 1)) {
		if s.gaps != nil {
			s.gaps.take(row, s.shift, s.options.Center)
		} else if s.shift != nil {
			floats.Sub(row, s.shift)
		}
		if s.dense != nil {
			addMoments(s.sums, s.squares, row)
		}
	}
	if s.gram != nil {
		s.gram.AddFloats(block)
	}
}

func addMoments(sums, squares, row []float64) {
	sums, squares = sums[:len(row)], squares[:len(row)]
	for j, value := range row {
		sums[j] += value
		squares[j] += value * value
	}
}

// AddBytes takes rows of bytes, whose sums are exact and need no shift.
func (s *Store) AddBytes(block []uint8) {
	if s.gram != nil {
		s.gram.AddBytes(block)
		return
	}
	s.row = resized(s.row, s.shape.Cols)
	for bytes := range slices.Chunk(block, max(s.shape.Cols, 1)) {
		s.dense.Append(widen(s.row, bytes))
		addMoments(s.sums, s.squares, s.row)
	}
}

// SetSparse takes all rows, compressed.
func (s *Store) SetSparse(start []int, index []int32, value []float64) {
	s.listed = kernel.Sparse{Start: start, Index: index, Value: value}
	if s.options.Center {
		s.shift = shiftLevelColumns(s.listed, s.shape.Cols)
	}
	for k, v := range value {
		if math.IsNaN(v) {
			s.gaps.counts[index[k]]++
			continue
		}
		s.sums[index[k]] += v
		s.squares[index[k]] += v * v
	}
}

// Scores returns the products of the rows with x, which has r columns. It is nil if only AᵀA was kept.
func (s *Store) Scores(x []float64, r int) []float64 {
	if s.rows() == nil {
		return nil
	}
	if s.factor != nil {
		x = scaleRows(nil, x, s.factor)
	}
	scores := make([]float64, s.shape.Rows*r)
	s.rows().Mul(scores, x, r)
	return scores
}

// Batch returns the Scatter of `size` rows, and the function that chooses them.
// The store must keep its rows.
func (s *Store) Batch(size int) (batch problems.Scatter, choose func(rows []int)) {
	if s.sparse != nil {
		part := &sparseBatch{mean: s.centre}
		return s.scaled(part), func(rows []int) { part.choose(s.sparse, rows) }
	}
	d := s.shape.Cols
	chosen := make([]float64, size*d)
	return s.scaled(kernel.NewDense(chosen, d, s.options.Threads)), func(rows []int) {
		for k, row := range rows {
			s.dense.Row(chosen[k*d:][:d], row)
		}
	}
}

// rows are those that were kept, filled and centred but not scaled; or nil.
func (s *Store) rows() matrix {
	if s.sparse != nil {
		return s.sparse
	}
	return s.dense
}

func resized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }
