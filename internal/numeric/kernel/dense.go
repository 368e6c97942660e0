package kernel

/*
#cgo noescape pack_block
#cgo nocallback pack_block
#cgo noescape unpack_block
#cgo nocallback unpack_block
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
	sweep
	values            *Values
	centre            []float64 // taken from each row of narrow values as it is loaded; nil for float64
	byRows, byColumns *team
	parts             int
	x, z              []float64 // packed as in dense.h, or row-major on the plain path
}

const (
	// denseSlab is the bytes a thread that should still be in the last-level cache for the second product.
	denseSlab = 1 << 23
	// denseRows is the unit of a thread's rows in a slab: a whole number of either product's tiles.
	denseRows = 24
	// denseGrain is the fewest entries that repay waking a thread.
	denseGrain = 1 << 19
)

// NewDense keeps a, which has d columns.
func NewDense(a []float64, d, threads int) *Dense { return NewDenseOf(Float64s(a), d, threads) }

// NewDenseOf keeps values, which are rows of d columns.
func NewDenseOf(values *Values, d, threads int) *Dense {
	n := values.Len() / max(d, 1)
	require(d >= 0 && n*d == values.Len(), "NewDense: not whole rows")
	a := &Dense{values: values, parts: max(1, min(threads, values.Len()/denseGrain))}
	a.sweep = sweep{format: a, n: n, d: d}
	if values.Width() < 8 {
		a.centre = aligned(d)
	}
	a.byRows, a.byColumns = newTeam(threads, a.forwardPart), newTeam(threads, a.backwardPart)
	return a
}

// Centre takes centre from every row: in place if the values are float64, and otherwise in each product.
func (a *Dense) Centre(centre []float64) {
	require(len(centre) == a.d, "Dense.Centre: not one value a column")
	axpy(a.centre, 1, centre)
	for rows := a.values.floats(); len(rows) > 0; rows = rows[a.d:] {
		Combine(rows[:a.d], []float64{1, -1}, [][]float64{rows[:a.d], centre})
	}
}

// Row sets dst to row i, centred.
func (a *Dense) Row(dst []float64, i int) {
	require(len(dst) == a.d, "Dense.Row: dst is not a row")
	if a.values.Read(dst, i*a.d); a.centre != nil {
		axpy(dst, -1, a.centre)
	}
}

func (a *Dense) takeX(x []float64, r int) {
	if a.x = resized(a.x, roundUp(a.d, block)*block); plain() {
		a.takeBlock(a.x[:a.d*block], x, r)
		return
	}
	C.pack_block(doubles(a.x), doubles(x), C.long(a.d), C.long(r), C.long(a.columns))
}

func (a *Dense) startZ([]float64, int) {
	a.z = resized(a.z, roundUp(a.d, block)*block)
	clear(a.z)
}

func (a *Dense) finishZ(z []float64, r int) {
	if plain() {
		a.putBlock(z, a.z[:a.d*block], r)
		return
	}
	C.unpack_block(doubles(z), doubles(a.z), C.long(a.d), C.long(r), C.long(a.columns))
}

func (a *Dense) slabEnd() int {
	return min(a.top+a.parts*roundUp(1+denseSlab/(a.d*a.values.Width()), denseRows), a.n)
}

func (a *Dense) forward() {
	clear(a.y)
	a.byRows.run(a.parts)
}

func (a *Dense) backward() { a.byColumns.run(a.parts) }

// share returns a part's range of n rows or columns, which starts at a multiple of unit.
func (a *Dense) share(part, n, unit int) (from, to int) {
	size := roundUp(ceilDiv(n, a.parts), unit)
	return part * size, min((part+1)*size, n)
}

func (a *Dense) rowAddress(i int) unsafe.Pointer {
	return unsafe.Add(a.values.pointer(), i*a.d*a.values.Width())
}

// forwardPart computes some rows of y.
func (a *Dense) forwardPart(part, _ int) {
	switch from, to := a.share(part, a.bottom-a.top, 3); {
	case from >= to:
	case plain():
		a.eachEntry(from, to, 0, a.d, func(i, j int, value float64) {
			axpy(a.y[i*block:][:a.columns], value, a.x[j*block:])
		})
	default:
		C.add_dense(doubles(a.y[from*block:]), a.rowAddress(a.top+from), a.values.kind(), doubles(a.centre), doubles(a.x),
			C.long(to-from), C.long(a.d), C.long(a.columns))
	}
}

// backwardPart adds to some rows of z.
func (a *Dense) backwardPart(part, _ int) {
	n := a.bottom - a.top
	switch from, to := a.share(part, a.d, block); {
	case from >= to:
	case plain():
		a.eachEntry(0, n, from, to, func(i, j int, value float64) {
			axpy(a.z[j*block:][:a.columns], value, a.y[i*block:])
		})
	default:
		C.add_dense_transposed(doubles(a.z), a.rowAddress(a.top), a.values.kind(), doubles(a.centre), doubles(a.y),
			C.long(n), C.long(a.d), C.long(a.columns), C.long(from), C.long(to))
	}
}

// eachEntry visits rows [top, bottom) and columns [from, to) of the slab, centred.
func (a *Dense) eachEntry(top, bottom, from, to int, visit func(i, j int, value float64)) {
	for i := top; i < bottom; i++ {
		for j := from; j < to; j++ {
			value := a.values.at((a.top+i)*a.d + j)
			if a.centre != nil {
				value -= a.centre[j]
			}
			visit(i, j, value)
		}
	}
}
