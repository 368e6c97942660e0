// Package covariance holds one agent's rows for an eigenproblem, in whichever form
// multiplies fastest, and centres and scales them by global statistics.
package covariance

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/problems"
)

// Options say what to do with the rows.
type Options struct {
	Center, Standardize bool // Standardize implies Center
	KeepRows            bool // as batches need
	FewPasses           bool // the solver makes too few to repay forming a large AᵀA
	Threads             int

	// Gram says that the rows are those of the symmetric matrix itself, from row First on. The
	// agents' parts are summed. It excludes centring.
	Gram  bool
	First int
}

// Store is a shard.Sink and then, after Finish, a problems.Scatter.
type Store struct {
	problems.Scatter
	shape   shard.Shape
	options Options

	// The moments of each column are taken about shift, a row of the data. What is left
	// has the size of the spread, so that a huge mean costs no accuracy.
	shift, sums, squares []float64

	// One of these holds the rows. Dense ones go from values to dense in Finish.
	gram    *kernel.Gram
	values  *kernel.Values
	dense   *kernel.Dense
	sparse  *kernel.Rows
	entries int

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
	column := float64(shape.Rows) // in bytes, if the values are small integers
	switch {
	case shape.Kind == shard.Sparse:
		column = 0
	case s.gramPays():
		column = 16 * float64(d)
	}
	if err := s.checkRoom((column + 256) * float64(d)); err != nil { // with the statistics and the products' blocks
		return nil, err
	}
	s.sums, s.squares = make([]float64, d), make([]float64, d)
	switch {
	case shape.Kind == shard.Sparse:
		s.sparse = kernel.NewRows(kernel.Sparse{}, d, 1)
	case s.gramPays():
		s.gram = kernel.NewGram(d, options.Threads)
	default:
		s.entries = shape.Rows * d
		s.values = kernel.NewValues(s.entries, func(bytes int) {
			// Only the values tell their width, and a Sink returns no error. fault.Guard makes one of this.
			if err := s.checkRoom(float64(bytes)); err != nil {
				panic(err)
			}
		})
	}
	return s, nil
}

func (s *Store) checkRoom(bytes float64) error {
	return memory.Check(fmt.Sprintf("an agent's %d rows of %d columns", s.shape.Rows, s.shape.Cols), bytes)
}

func (s *Store) gramPays() bool {
	switch rows, d := s.shape.Rows, s.shape.Cols; {
	case s.options.KeepRows || s.options.Gram:
		return false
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
	if s.values != nil {
		s.values.Append(block)
	}
	for row := range slices.Chunk(block, max(d, 1)) {
		if s.shift != nil {
			floats.Sub(row, s.shift)
		}
		if s.values != nil {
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
		for j, value := range bytes {
			s.row[j] = float64(value)
		}
		s.values.Append(s.row)
		addMoments(s.sums, s.squares, s.row)
	}
}

// SetSparse takes all rows, compressed.
func (s *Store) SetSparse(start []int, index []int32, value []float64) {
	a := kernel.Sparse{Start: start, Index: index, Value: value}
	if s.options.Center {
		s.shift = shiftLevelColumns(a, s.shape.Cols)
	}
	for k, v := range value {
		s.sums[index[k]] += v
		s.squares[index[k]] += v * v
	}
	s.sparse, s.entries = kernel.NewRows(a, s.shape.Cols, s.options.Threads), len(value)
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

// matrix is rows that were kept, centred but not scaled.
type matrix interface {
	problems.Scatter
	Mul(dst, x []float64, r int)
	MulT(dst, y []float64, r int)
}

func (s *Store) rows() matrix {
	if s.sparse != nil {
		return s.sparse
	}
	return s.dense
}

func resized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }
