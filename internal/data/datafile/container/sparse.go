package container

import (
	"encoding/gob"
	"fmt"
	"math"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

func init() {
	gob.Register(Compressed{})
	gob.Register(Coordinates{})
	gob.Register(held{})
}

// Vector is an array of numbers with one axis. Like table.Content, it travels by gob.
type Vector interface {
	Len() int
	// Open is never given an empty range.
	Open(t *table.Table, first, count int) (Values, error)
}

// Values reads a range of a Vector in order.
type Values interface {
	ReadFloats(dst []float64) error
	Close()
}

// ReadAll returns a range of v.
func ReadAll(t *table.Table, v Vector, first, count int) ([]float64, error) {
	if count == 0 {
		return nil, nil
	}
	if err := memory.Check("an index of "+t.Path, 8*float64(count)); err != nil {
		return nil, err
	}
	all := make([]float64, 0, count)
	err := inStep(t, first, count, []Vector{v}, func(blocks [][]float64) error {
		all = append(all, blocks[0]...)
		return nil
	})
	return all, err
}

// blockLength keeps a block of entries and its sources in the second-level cache.
const blockLength = 1 << 14

// inStep passes on the same range of several vectors, block by block.
func inStep(t *table.Table, first, count int, vectors []Vector, each func(blocks [][]float64) error) error {
	if count == 0 {
		return nil
	}
	readers, blocks := make([]Values, len(vectors)), make([][]float64, len(vectors))
	for k, v := range vectors {
		reader, err := v.Open(t, first, count)
		if err != nil {
			return err
		}
		defer reader.Close()
		readers[k], blocks[k] = reader, make([]float64, min(count, blockLength))
	}
	for ; count > 0; count -= blockLength {
		for k, reader := range readers {
			blocks[k] = blocks[k][:min(count, blockLength)]
			if err := reader.ReadFloats(blocks[k]); err != nil {
				return err
			}
		}
		if err := each(blocks); err != nil {
			return err
		}
	}
	return nil
}

// SetShape gives t the shape that a sparse matrix declares.
func SetShape(t *table.Table, shape []float64) error {
	if len(shape) != 2 {
		return t.Errorf("holds a sparse array whose shape is %v; a matrix is needed", shape)
	}
	for _, side := range shape {
		if side < 0 || side != math.Trunc(side) {
			return Damaged(t, "its shape is %v", shape)
		}
	}
	if shape[0] > 0 && shape[1] == 0 {
		return t.Errorf("the matrix has no columns")
	}
	return t.SetShape(shape[0], shape[1])
}

// Damaged is the error for a sparse matrix whose parts disagree.
func Damaged(t *table.Table, format string, args ...any) error {
	return t.Errorf("the sparse matrix is damaged: %s; copy or write it again", fmt.Sprintf(format, args...))
}

func outside(t *table.Table, entry int, index float64, side int) error {
	return Damaged(t, "entry %d has the index %v, which is not from 0 to %d", entry+1, index, side-1)
}

// index returns the whole number below side that value is.
func index(value float64, side int) (int32, bool) {
	whole := int32(value)
	return whole, float64(whole) == value && uint(whole) < uint(side)
}
