package kernel

/*
#cgo noescape add_dense
#cgo nocallback add_dense
#cgo noescape add_dense_transposed
#cgo nocallback add_dense_transposed
#include "kernel.h"
*/
import "C"

import "unsafe"

// Dense is a data matrix A too wide for its Gram matrix to be formed.
type Dense struct {
	values            *Values
	n, d              int
	centre            []float64 // taken from each row of narrow values as it is loaded; padded
	forward, backward *team
	parts             int
	pieces            []float64 // scratch for each part, on the plain path

	// The call in progress: a slab of rows, and the packed x, y = slab·x and z = Σ slabᵀy.
	top, height int
	x, y, z     []float64
	r           int
}

const (
	// denseSlab is the number of bytes a thread that should still be in the last-level cache for
	// the second product. Every sum runs in the same order however the rows are cut into slabs and
	// parts, so here the cuts may depend on the thread count.
	denseSlab = 1 << 23
	// denseGrain is the fewest entries that repay waking a thread.
	denseGrain = 1 << 19
	pieceSize  = 1024
)

// NewDense keeps a, which has d columns.
func NewDense(a []float64, d, threads int) *Dense { return NewDenseOf(Float64s(a), d, threads) }

// NewDenseOf keeps values, which are rows of d columns.
func NewDenseOf(values *Values, d, threads int) *Dense {
	n := values.Len() / max(d, 1)
	require(d >= 0 && n*d == values.Len(), "NewDense: not whole rows")
	m := &Dense{values: values, n: n, d: d, parts: max(1, min(threads, values.Len()/denseGrain))}
	if values.Floats() == nil {
		m.centre = aligned(d + block)
	}
	if plain() {
		m.pieces = make([]float64, m.parts*pieceSize)
	}
	m.forward, m.backward = newTeam(threads, m.forwardPart), newTeam(threads, m.backwardPart)
	return m
}

// Centre takes centre from every row: in place if the values are float64, and otherwise in each product.
func (a *Dense) Centre(centre []float64) {
	require(len(centre) == a.d, "Dense.Centre: not one value a column")
	if a.centre != nil {
		axpy(a.centre[:a.d], 1, centre)
	}
	for rows := a.values.Floats(); len(rows) > 0; rows = rows[a.d:] {
		Combine(rows[:a.d], []float64{1, -1}, [][]float64{rows[:a.d], centre})
	}
}

// Row sets dst to row i, centred.
func (a *Dense) Row(dst []float64, i int) {
	require(len(dst) == a.d, "Dense.Row: dst is not a row")
	if a.values.Read(dst, i*a.d); a.centre != nil {
		Combine(dst, []float64{1, -1}, [][]float64{dst, a.centre[:a.d]})
	}
}

// Apply sets dst = Aᵀ(A x), where x is d x r.
func (a *Dense) Apply(dst, x []float64, r int) {
	require(isMatrix(x, a.d, r) && len(dst) == len(x), "Dense.Apply: dst and x are not d x r")
	a.multiply(dst, nil, x, r, true, true)
}

// Mul sets dst (rows x r) = A x.
func (a *Dense) Mul(dst, x []float64, r int) {
	require(isMatrix(x, a.d, r) && isMatrix(dst, a.n, r), "Dense.Mul: x and dst are not d x r and rows x r")
	a.multiply(nil, dst, x, r, true, false)
}

// MulT sets dst (d x r) = Aᵀ y.
func (a *Dense) MulT(dst, y []float64, r int) {
	require(isMatrix(dst, a.d, r) && isMatrix(y, a.n, r), "Dense.MulT: dst and y are not d x r and rows x r")
	a.multiply(dst, y, nil, r, false, true)
}

// multiply computes y = A x, z = Aᵀy or both, in which case y is not stored.
func (a *Dense) multiply(z, y, x []float64, r int, forward, backward bool) {
	if a.r = r; a.d == 0 || r == 0 {
		return
	}
	if forward {
		a.x = pack(a.x, x, a.d, r)
	}
	if backward {
		a.z = resized(a.z, packedSize(a.d, r))
		clear(a.z)
	}
	size := a.parts * roundUp(max(denseSlab/(a.d*a.values.Width()), 2*block), block)
	for a.top = 0; a.top < a.n; a.top += size {
		a.height = min(size, a.n-a.top)
		if forward {
			a.y = resized(a.y, packedSize(a.height, r))
			clear(a.y)
			a.forward.run(a.parts)
		} else {
			a.y = pack(a.y, y[a.top*r:][:a.height*r], a.height, r)
		}
		if backward {
			a.backward.run(a.parts)
		} else {
			unpack(y[a.top*r:][:a.height*r], a.y, a.height, r)
		}
	}
	if backward {
		unpack(z, a.z, a.d, r)
	}
}

// share returns a part's range of n rows or columns.
func (a *Dense) share(part, n int) (from, to int) {
	size := roundUp(ceilDiv(n, a.parts), block)
	return part * size, min((part+1)*size, n)
}

func (a *Dense) slab() unsafe.Pointer {
	return unsafe.Add(a.values.pointer(), a.top*a.d*a.values.Width())
}

// forwardPart computes some rows of y.
func (a *Dense) forwardPart(part, _ int) {
	n, d, r := a.height, a.d, a.r
	switch from, to := a.share(part, n); {
	case from >= to:
	case plain():
		a.eachPiece(part, from, to, 0, d, func(i, j int, piece []float64) {
			for c := range r {
				a.y[c*n+i] += dotPlain(piece, a.x[c*d+j:])
			}
		})
	default:
		C.add_dense(doubles(a.y), a.slab(), a.values.kind(), doubles(a.centre), doubles(a.x),
			C.long(n), C.long(d), C.long(r), C.long(from), C.long(to))
	}
}

// backwardPart adds to some rows of z.
func (a *Dense) backwardPart(part, _ int) {
	n, d, r := a.height, a.d, a.r
	switch from, to := a.share(part, d); {
	case from >= to:
	case plain():
		a.eachPiece(part, 0, n, from, to, func(i, j int, piece []float64) {
			for c := range r {
				axpy(a.z[c*d+j:][:len(piece)], a.y[c*n+i], piece)
			}
		})
	default:
		C.add_dense_transposed(doubles(a.z), a.slab(), a.values.kind(), doubles(a.centre), doubles(a.y),
			C.long(n), C.long(d), C.long(r), C.long(from), C.long(to))
	}
}

// eachPiece visits rows [top, bottom) and columns [from, to) of the slab as centred float64 values.
// A piece starts at entry (i, j).
func (a *Dense) eachPiece(part, top, bottom, from, to int, visit func(i, j int, piece []float64)) {
	buffer := a.pieces[part*pieceSize:][:pieceSize]
	for i := top; i < bottom; i++ {
		for j := from; j < to; j += len(buffer) {
			piece := buffer[:min(len(buffer), to-j)]
			if a.values.readPlain(piece, (a.top+i)*a.d+j); a.centre != nil {
				axpy(piece, -1, a.centre[j:])
			}
			visit(i, j, piece)
		}
	}
}
