package kernel

// #include <stdint.h>
import "C"

import (
	"unsafe"

	"dprg-mpi/internal/node/memory"
)

// cacheLine is the number of float64 values in a cache line, and in the widest vector.
const cacheLine = 8

// require guards the C code, which trusts the sizes it is given.
func require(ok bool, message string) {
	if !ok {
		panic("kernel: " + message)
	}
}

// isMatrix reports whether a holds exactly rows x cols entries. It divides, as a product could wrap.
func isMatrix(a []float64, rows, cols int) bool {
	if cols <= 0 {
		return cols == 0 && len(a) == 0
	}
	return len(a)/cols == rows && len(a)%cols == 0
}

func ceilDiv(n, unit int) int { return (n + unit - 1) / unit }

func roundUp(n, unit int) int { return ceilDiv(n, unit) * unit }

// aligned returns n zeros that start on a cache line.
func aligned(n int) []float64 { return fromLine(memory.Make[float64](n+cacheLine), n) }

// fromLine returns the n values of s that start at its first whole cache line.
func fromLine(s []float64, n int) []float64 { return s[toLine(s):][:n] }

// toLine is the number of values before the first that starts a cache line.
func toLine(s []float64) int {
	return int(-uintptr(unsafe.Pointer(unsafe.SliceData(s))) / 8 % cacheLine)
}

// resized returns n aligned values of unspecified content, reusing s if it is large enough.
func resized(s []float64, n int) []float64 {
	if cap(s) < n {
		return aligned(n)
	}
	return s[:n]
}

func doubles(s []float64) *C.double { return (*C.double)(unsafe.SliceData(s)) }

func longs(s []int) *C.long { return (*C.long)(unsafe.Pointer(unsafe.SliceData(s))) }

func int32s(s []int32) *C.int32_t { return (*C.int32_t)(unsafe.SliceData(s)) }
