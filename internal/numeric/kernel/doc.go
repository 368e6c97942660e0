// Package kernel holds the arithmetic that the solver spends its time in.
//
// Matrices are row-major and contiguous. Only a leading dst, or what a comment names, is written.
// A slice of the wrong length is a programming error and panics. Once their scratch has grown,
// calls allocate nothing. The functions may be called concurrently; an object serves one
// goroutine at a time.
//
// On a given [Path], results are the same to the last bit whatever the thread count and wherever
// the slices lie in memory: work is cut into parts by the data alone, and parts are summed in order.
//
// Each vector kernel is written once, in the C header named after its Go file, and compiled for
// AVX2, AVX-512 and NEON (see vector.h). Its plain Go twin serves other processors and the tests.
package kernel
