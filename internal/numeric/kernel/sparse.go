package kernel

/*
#cgo noescape sparse_product
#cgo nocallback sparse_product
#include "kernel.h"
*/
import "C"

import "slices"

// Sparse is a matrix of compressed lines. Line k holds the entries [Start[k], Start[k+1]) of Index
// and Value, with indices ascending.
type Sparse struct {
	Start []int
	Index []int32
	Value []float64
}

// lines returns the number of lines, having checked that they lie within Index and Value.
func (a Sparse) lines() int {
	if len(a.Start) == 0 {
		return 0
	}
	n := len(a.Start) - 1
	require(a.Start[0] >= 0 && slices.IsSorted(a.Start) && a.Start[n] <= min(len(a.Index), len(a.Value)),
		"Sparse: Start does not ascend within Index and Value")
	return n
}

func (a Sparse) line(k int) ([]int32, []float64) {
	return a.Index[a.Start[k]:a.Start[k+1]], a.Value[a.Start[k]:a.Start[k+1]]
}

// Mul sets dst (lines x r) = A x.
func (a Sparse) Mul(dst, x []float64, r int) {
	require(isMatrix(dst, a.lines(), r), "Sparse.Mul: dst is not lines x r")
	a.product(dst, x, len(x), r, false)
}

// MulT sets dst (d x r) = Aᵀ y.
func (a Sparse) MulT(dst, y []float64, r int) {
	require(isMatrix(y, a.lines(), r), "Sparse.MulT: y is not lines x r")
	clear(dst)
	a.product(dst, y, len(dst), r, true)
}

// product multiplies, where size is the length of the operand that Index points into.
func (a Sparse) product(dst, x []float64, size, r int, transposed bool) {
	if r == 0 {
		return
	}
	require(size%r == 0, "Sparse: an operand is not whole rows")
	if plain() {
		a.productPlain(slices.Clip(dst), slices.Clip(x), r, transposed)
		return
	}
	ok := C.sparse_product(doubles(dst), longs(a.Start), int32s(a.Index), doubles(a.Value), doubles(x),
		C.long(len(a.Start)-1), C.long(size/r), C.long(r), C.bool(transposed))
	require(bool(ok), "Sparse: index out of range")
}

func (a Sparse) productPlain(dst, x []float64, r int, transposed bool) {
	clear(dst)
	for k := range len(a.Start) - 1 {
		index, value := a.line(k)
		for e, i := range index {
			to, from := k, int(i)
			if transposed {
				to, from = from, to
			}
			axpy(dst[to*r:][:r], value[e], x[from*r:])
		}
	}
}
