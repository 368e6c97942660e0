package kernel

/*
#cgo noescape add_dense
#cgo nocallback add_dense
#cgo noescape add_dense_transposed
#cgo nocallback add_dense_transposed
#include "kernel.h"
*/
import "C"

// Dense is a data matrix A too wide for its Gram matrix to be formed.
type Dense struct {
	a                 []float64
	d                 int
	forward, backward *team

	// The call in progress: a slab of rows, and the packed x, y = slab·x and z = Σ slabᵀy.
	slab    []float64
	x, y, z []float64
	r       int
	parts   int
}

const (
	// denseSlab is the number of entries a thread that should still be in the last-level cache for
	// the second product. Every sum runs in the same order however the rows are cut into slabs and
	// parts, so here the cuts may depend on the thread count.
	denseSlab = 1 << 20
	// denseGrain is the fewest entries that repay waking a thread.
	denseGrain = 1 << 19
)

// NewDense keeps a, which has d columns.
func NewDense(a []float64, d, threads int) *Dense {
	require(isMatrix(a, len(a)/max(d, 1), d), "NewDense: a is not whole rows")
	m := &Dense{a: a, d: d, parts: max(1, min(threads, len(a)/denseGrain))}
	m.forward, m.backward = newTeam(threads, m.forwardPart), newTeam(threads, m.backwardPart)
	return m
}

// Apply sets dst = Aᵀ(A x), where x is d x r.
func (a *Dense) Apply(dst, x []float64, r int) {
	require(isMatrix(x, a.d, r) && len(dst) == len(x), "Dense.Apply: dst and x are not d x r")
	if len(x) == 0 {
		return
	}
	a.x, a.r = pack(a.x, x, a.d, r), r
	a.z = resized(a.z, len(a.x))
	clear(a.z)
	size := a.parts * roundUp(max(denseSlab/a.d, 2*block), block) * a.d
	for from := 0; from < len(a.a); from += size {
		a.slab = a.a[from:min(from+size, len(a.a))]
		a.y = resized(a.y, packedSize(len(a.slab)/a.d, r))
		clear(a.y)
		a.forward.run(a.parts)
		a.backward.run(a.parts)
	}
	unpack(dst, a.z, a.d, r)
}

// share returns a part's range of n rows or columns.
func (a *Dense) share(part, n int) (from, to int) {
	size := roundUp(ceilDiv(n, a.parts), block)
	return part * size, min((part+1)*size, n)
}

// forwardPart computes some rows of y.
func (a *Dense) forwardPart(part, _ int) {
	n, d, r := len(a.slab)/a.d, a.d, a.r
	switch from, to := a.share(part, n); {
	case from >= to:
	case plain():
		for i := from; i < to; i++ {
			for c := range r {
				a.y[c*n+i] = dotPlain(a.slab[i*d:][:d], a.x[c*d:])
			}
		}
	default:
		C.add_dense(doubles(a.y), doubles(a.slab), doubles(a.x), C.long(n), C.long(d), C.long(r), C.long(from), C.long(to))
	}
}

// backwardPart adds to some rows of z.
func (a *Dense) backwardPart(part, _ int) {
	n, d, r := len(a.slab)/a.d, a.d, a.r
	switch from, to := a.share(part, d); {
	case from >= to:
	case plain():
		for i := range n {
			for c := range r {
				axpy(a.z[c*d:][from:to], a.y[c*n+i], a.slab[i*d+from:])
			}
		}
	default:
		C.add_dense_transposed(doubles(a.z), doubles(a.slab), doubles(a.y), C.long(n), C.long(d), C.long(r), C.long(from), C.long(to))
	}
}
