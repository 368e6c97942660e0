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

// Symmetric and Dense work on packed copies of their thin operands: in the layout of panel.h on a
// vector path, and row-major on the plain one.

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
		copy(buffer, x)
	} else {
		C.pack(doubles(buffer), doubles(x), C.long(d), C.long(r))
	}
	return buffer
}

func unpack(dst, packed []float64, d, r int) {
	if plain() {
		copy(dst, packed)
	} else {
		C.unpack(doubles(dst), doubles(packed), C.long(d), C.long(r))
	}
}
