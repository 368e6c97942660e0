package datafile

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
)

// Array is the layout of a .npy or IDX file.
type Array struct {
	Offset    int64  // of the first element
	Type      string // a key of elements
	Shape     []int
	BigEndian bool
	Fortran   bool
	Scale     float64 // what one unit of a byte stands for; 0 unless the elements are unsigned bytes
}

// maxInflation is the most that deflate can shrink anything.
const maxInflation = 1032

// adopt makes a the table's content, if a file of this size can hold it.
func (t *Table) adopt(a *Array, format string, size int64) error {
	if len(a.Shape) == 0 {
		return t.errorf("holds a single number; a matrix is needed")
	}
	rows, cols := float64(a.Shape[0]), 1.0
	for _, side := range a.Shape[1:] {
		cols = min(cols*float64(side), math.MaxInt64)
	}
	promised, held := rows*cols*float64(elements[a.Type].size), float64(size-a.Offset)
	switch {
	case t.Gzip && promised > maxInflation*float64(size), !t.Gzip && promised > held:
		return t.errorf("the file is truncated: its header promises %.0f x %.0f values in %.0f bytes, and the whole file has %d; copy or download it again",
			rows, cols, promised+float64(a.Offset), size)
	case !t.Gzip && promised < held:
		return t.surplus()
	case rows > maxSide || cols > maxSide:
		return t.errorf("%.0f x %.0f is above the limit of %d rows or columns", rows, cols, maxSide)
	case rows > 0 && cols == 0:
		return t.errorf("the array has no columns")
	}
	t.Array, t.Rows, t.Cols = a, int(rows), int(cols)
	t.Format = fmt.Sprintf("%s (%s)", format, elements[a.Type].name)
	if len(a.Shape) > 2 {
		t.noticef("each item of shape %v was flattened into a row", a.Shape[1:])
	}
	return CheckMemory("one row of "+t.Path, 32*cols)
}

func (t *Table) surplus() error {
	return t.errorf("holds more data than its header declares; save one array to a file")
}

// arrayReader reads consecutive rows of an Array.
type arrayReader struct {
	*Table
	in      *input
	element element
	picked  []int // nil for all columns
	missing bool  // whether NaN may stand for a missing value
	next    int   // row
	raw     []float64
}

func (t *Table) openArray(first int, picked []int, missing bool) (*arrayReader, error) {
	r := &arrayReader{Table: t, element: elements[t.Array.Type], picked: picked, missing: missing, next: first}
	if len(picked) == t.Cols && slices.IsSorted(picked) {
		r.picked = nil
	}
	offset := t.Array.Offset + int64(first)*int64(t.Cols*r.element.size)
	if t.Array.Fortran {
		offset, r.picked = 0, picked
	}
	var err error
	if r.in, err = t.open(offset); err != nil {
		return nil, err
	}
	if t.Array.Fortran && t.Gzip {
		if err := r.spill(); err != nil {
			r.close()
			return nil, err
		}
	}
	return r, nil
}

// spill swaps a gzipped file for an inflated, nameless copy, since a row in
// Fortran order has an element in every part of the file.
func (r *arrayReader) spill() error {
	file, err := os.CreateTemp("", "dprg-mpi-")
	if err != nil {
		return r.errorf("is gzipped and in Fortran order, which needs a temporary file (%v); gunzip it first", err)
	}
	packed := r.in
	defer packed.close()
	r.in = &input{r.Table, file, file}
	if err := os.Remove(file.Name()); err != nil {
		return err
	}
	size, err := io.Copy(file, packed)
	if err == nil && size > r.Array.Offset+int64(r.Rows)*int64(r.Cols*r.element.size) {
		return r.surplus()
	}
	return err
}

func (r *arrayReader) close() { r.in.close() }

// scratch returns n bytes aligned for any element.
func (r *arrayReader) scratch(n int) []byte {
	r.raw = slices.Grow(r.raw[:0], n/8+1)
	return Memory(r.raw[:n/8+1])[:n]
}

// bytes fills dst with the picked elements of the next rows, as the file has them.
func (r *arrayReader) bytes(dst []byte) (err error) {
	size, rows := r.element.size, len(dst)/r.element.size/r.width()
	switch {
	case r.Array.Fortran:
		err = r.transposed(dst, rows)
	case r.picked == nil:
		err = r.readFull(r.in, dst)
	default:
		whole := r.scratch(rows * r.Cols * size)
		err = r.readFull(r.in, whole)
		for row := range slices.Chunk(whole, r.Cols*size) {
			for _, col := range r.picked {
				dst = dst[copy(dst, row[col*size:][:size]):]
			}
		}
	}
	if r.next += rows; err != nil || r.next < r.Rows || r.Array.Fortran {
		return err
	}
	// Only reading past the end makes gzip compare its checksum.
	extra, err := io.Copy(io.Discard, io.LimitReader(r.in, 1))
	if extra > 0 {
		return r.surplus()
	}
	return err
}

func (r *arrayReader) width() int {
	if r.picked == nil {
		return r.Cols
	}
	return len(r.picked)
}

func (r *arrayReader) transposed(dst []byte, rows int) error {
	size := r.element.size
	run := r.scratch(rows * size)
	for k, col := range r.picked {
		// A row is flattened as NumPy's reshape does it, last index fastest; the file has the first fastest.
		stored := 0
		for _, side := range slices.Backward(r.Array.Shape[1:]) {
			stored, col = stored*side+col%side, col/side
		}
		if _, err := r.in.file.ReadAt(run, r.Array.Offset+int64(stored*r.Rows+r.next)*int64(size)); err != nil {
			return r.explain(err)
		}
		for row := range rows {
			copy(dst[(row*len(r.picked)+k)*size:], run[row*size:][:size])
		}
	}
	return nil
}

// floats fills dst with the picked values of the next rows, using packed as work space of the same length.
func (r *arrayReader) floats(dst, packed []float64) error {
	first := r.next
	if r.Array.Type == "f8" {
		packed = dst
	}
	raw := Memory(packed)[:len(dst)*r.element.size]
	if err := r.bytes(raw); err != nil {
		return err
	}
	if r.Array.BigEndian != machineIsBigEndian && r.element.size > 1 {
		swapBytes(raw, r.element.size)
	}
	if r.Array.Type != "f8" {
		r.element.decode(dst, raw)
	}
	for k, value := range dst {
		if r.Array.Scale != 0 {
			dst[k] *= r.Array.Scale
		} else if value-value != 0 && (!r.missing || !math.IsNaN(value)) {
			col := k % r.width()
			if r.picked != nil {
				col = r.picked[col]
			}
			return r.errorf("row %d, column %d (counting from 1) is %v; remove the row or fill in a finite value", first+k/r.width()+1, col+1, value)
		}
	}
	return nil
}
