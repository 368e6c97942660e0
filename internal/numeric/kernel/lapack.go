package kernel

/*
#cgo noescape decompose
#cgo nocallback decompose
#include <stdbool.h>
#include <stddef.h>

// Null unless the linked BLAS has LAPACK too, as OpenBLAS and MKL do.
__attribute__((weak)) void dsyevd_(const char *job, const char *half, const int *n, double *a, const int *stride,
                                   double *values, double *work, const int *work_size, int *integers,
                                   const int *integers_size, int *info, size_t, size_t);

static bool have_lapack(void) { return dsyevd_; }

static bool decompose(double *a, int n, double *values, double *work, int work_size, int *integers, int integers_size) {
	int info;
	dsyevd_("V", "U", &n, a, &n, values, work, &work_size, integers, &integers_size, &info, 1, 1);
	return info == 0;
}
*/
import "C"

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

// Spectrum decomposes symmetric matrices of some hundred rows, for which LAPACK's divide and conquer
// is many times as fast as gonum. Its bits depend on the linked library. The zero value is ready.
type Spectrum struct {
	Values   []float64 // ascending
	Vectors  []float64 // an eigenvector in each row
	work     []float64
	integers []C.int
}

// Factor decomposes the finite n x n matrix whose lower triangle is in a, with the given stride between
// rows. It reports whether it could.
func (s *Spectrum) Factor(a []float64, n, stride int) bool {
	require(n > 0 && n <= 30000, "Spectrum.Factor: the order is out of range")
	room := roundUp(n, 64) // so that a growing matrix seldom allocates
	size := 2*room*room + 66*room
	s.Values, s.Vectors, s.work = resized(s.Values, room)[:n], resized(s.Vectors, room*room)[:n*n], resized(s.work, size)
	for i := range n {
		copy(s.Vectors[i*n:], a[i*stride:][:i+1])
	}
	if plain() || !bool(C.have_lapack()) {
		ok := gonum.Implementation{}.Dsyev(lapack.EVCompute, blas.Lower, n, s.Vectors, n, s.Values, s.work, size)
		Transpose(s.work, s.Vectors, n, n)
		copy(s.Vectors, s.work)
		return ok
	}
	s.integers = slices.Grow(s.integers[:0], 5*n+3)[:5*n+3]
	enterBLAS()
	defer leaveBLAS()
	return bool(C.decompose(doubles(s.Vectors), C.int(n), doubles(s.Values), doubles(s.work), C.int(size),
		&s.integers[0], C.int(5*n+3)))
}
