// Package samples holds one agent's rows for an eigenproblem, in whichever form
// multiplies fastest, and centres and scales them by global statistics.
package samples

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/shard"
	"dprg-mpi/problems"
)

// Options say what to do with the rows.
type Options struct {
	Center, Standardize bool // Standardize implies Center
	KeepRows            bool // as batches need
	Threads             int
}

// Store is a shard.Sink and then, after Finish, a problems.Scatter.
type Store struct {
	problems.Scatter
	shape   shard.Shape
	options Options

	// shift, a row of the data, is taken from all rows as they arrive. What is left
	// has the size of the spread, so that a huge mean costs no accuracy.
	shift []float64

	// One of these holds the rows.
	gram   *kernel.Gram
	rows   []float64
	sparse *sparseRows
}

// New returns an empty store for rows of the given shape.
func New(shape shard.Shape, options Options) (*Store, error) {
	options.Center = options.Center || options.Standardize
	if shape.Kind != shard.Bytes {
		shape.Scale = 1
	}
	s, d := &Store{shape: shape, options: options}, shape.Cols
	gram := dense.GramPays(shape.Rows, d) && !options.KeepRows
	height := shape.Rows
	switch {
	case shape.Kind == shard.Sparse:
		height = 8 // for the statistics
	case gram:
		height = 2 * d
	}
	if err := datafile.CheckMemory(fmt.Sprintf("an agent's %d rows of %d columns", shape.Rows, d), 8*float64(height)*float64(d)); err != nil {
		return nil, err
	}
	switch {
	case shape.Kind == shard.Sparse:
		s.sparse = &sparseRows{Sparse: kernel.Sparse{Start: []int{0}}}
	case gram:
		s.gram = kernel.NewGram(d, options.Threads)
	default:
		s.rows = make([]float64, 0, shape.Rows*d)
	}
	return s, nil
}

// AddFloats takes rows.
func (s *Store) AddFloats(block []float64) {
	if d := s.shape.Cols; s.options.Center && len(block) > 0 {
		if s.shift == nil {
			s.shift = slices.Clone(block[:d])
		}
		for row := range slices.Chunk(block, d) {
			floats.Sub(row, s.shift)
		}
	}
	if s.gram != nil {
		s.gram.AddFloats(block)
	} else {
		s.rows = append(s.rows, block...)
	}
}

// AddBytes takes rows of bytes, whose sums are exact and need no shift.
func (s *Store) AddBytes(block []uint8) {
	if s.gram != nil {
		s.gram.AddBytes(block)
		return
	}
	for _, value := range block {
		s.rows = append(s.rows, float64(value))
	}
}

// SetSparse takes all rows, compressed.
func (s *Store) SetSparse(start []int, index []int32, value []float64) {
	s.sparse.Sparse = kernel.Sparse{Start: start, Index: index, Value: value}
	if s.options.Center {
		s.shift = s.sparse.shiftFullColumns(s.shape.Cols)
	}
}

// Batch returns the Scatter of `size` rows, and the function that chooses them.
// The store must keep its rows.
func (s *Store) Batch(size int) (batch problems.Scatter, choose func(rows []int)) {
	if s.sparse != nil {
		part := &sparseRows{mean: s.sparse.mean}
		return part, func(rows []int) { part.Sparse = dense.SelectLines(part.Sparse, s.sparse.Sparse, rows) }
	}
	d := s.shape.Cols
	chosen := make([]float64, size*d)
	return kernel.NewDense(chosen, d, s.options.Threads), func(rows []int) {
		for k, row := range rows {
			copy(chosen[k*d:], s.rows[row*d:][:d])
		}
	}
}
