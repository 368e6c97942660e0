// Package peak measures what one core can do at best, for the kernel benchmarks to compare with.
// It is a package of its own because test files cannot use cgo.
package peak

/*
#cgo CFLAGS: -O2
#include "peak.h"
*/
import "C"

import (
	"math"
	"time"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Flops returns the floating-point operations a second of fused multiply-adds alone, in the widest
// vectors that the processor has. Like the other peaks, it is 0 without AVX2.
func Flops() float64 {
	return best(func() C.double { return C.multiply_add(C.bool(cpu.X86.HasAVX512F)) })
}

// ByteOps returns the multiplications and additions of bytes a second, in integer dot products.
func ByteOps() float64 {
	return best(func() C.double { return C.dot_bytes(C.bool(cpu.X86.HasAVX512VNNI)) })
}

// Bandwidth returns the bytes a second at which a buffer of the given size is read over and over,
// from whichever cache it fits in. It is a yardstick and no bound: in the second-level cache, a
// kernel whose pace suits the prefetcher better can pass it.
func Bandwidth(size int) float64 {
	buffer := make([]byte, size+64)
	for i := range buffer {
		buffer[i] = 1 // untouched pages would all be the same one
	}
	start := unsafe.Pointer(&buffer[-uintptr(unsafe.Pointer(&buffer[0]))%64])
	return best(func() C.double { return C.read_bytes(C.bool(cpu.X86.HasAVX512F), start, C.long(size)) })
}

// best returns the highest rate of several runs, each of which returns the work it did.
func best(run func() C.double) float64 {
	if !cpu.X86.HasAVX2 || !cpu.X86.HasFMA {
		return 0
	}
	rate := 0.0
	for range 40 {
		start := time.Now()
		work := float64(run())
		rate = math.Max(rate, work/time.Since(start).Seconds())
	}
	return rate
}
