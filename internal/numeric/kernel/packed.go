package kernel

/*
#cgo nocallback packed_size
#cgo noescape pack
#cgo nocallback pack
#cgo noescape unpack
#cgo nocallback unpack
#include "kernel.h"
*/
import "C"

// block is the multiple at which a range of rows or columns of a large matrix must start.
const block = C.BLOCK

// Symmetric works on packed copies of its thin operands: in the layout of panel.h on a
// vector path, and transposed on the plain one, which makes its inner loops long.

func packedSize(d, r int) int {
	if plain() {
		return d * r
	}
	return int(C.packed_size(C.long(d), C.long(r)))
}

// pack returns x (d x r) packed, reusing buffer if it is large enough.
func pack(buffer, x []float64, d, r int) []float64 {
	buffer = resized(buffer, packedSize(d, r))
	if plain() {
		Transpose(buffer, x, d, r)
	} else {
		C.pack(doubles(buffer), doubles(x), C.long(d), C.long(r))
	}
	return buffer
}

func unpack(dst, packed []float64, d, r int) {
	if plain() {
		Transpose(dst, packed, r, d)
	} else {
		C.unpack(doubles(dst), doubles(packed), C.long(d), C.long(r))
	}
}

// Transpose sets dst = aᵀ, where a is rows x cols.
func Transpose(dst, a []float64, rows, cols int) {
	for i := range rows {
		for j, v := range a[i*cols:][:cols] {
			dst[j*rows+i] = v
		}
	}
}
