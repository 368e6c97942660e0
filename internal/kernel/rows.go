package kernel

/*
#cgo noescape rows_product
#cgo nocallback rows_product
#include "kernel.h"
*/
import "C"

import (
	"slices"
	"sort"
	"unsafe"
)

// Rows is a sparse data matrix A, packed for many products with A − 1·centreᵀ, which is never formed.
//
// It works on a block of columns at a time. Threads share A x by rows and Aᵀy by columns, so every sum
// runs in the same order however many there are.
type Rows struct {
	d      int
	start  []int
	short  []uint16 // the columns, if d allows
	long   []int32  // otherwise
	values *Values
	centre []float64 // nil for none

	// Strip s of row k is the entries [cuts[s][k], cuts[s+1][k]). A strip is a range of columns.
	cuts              [][]int
	forward, backward *team

	// The call in progress: a slab of rows, and the blocks x, y = slab·x and z = Σ slabᵀy.
	top, bottom int
	x, y, z     []float64
}

const (
	// rowsSlab is the number of entries a thread that should still be in cache for the second product.
	rowsSlab = 1 << 20
	// rowsGrain is the fewest entries that repay waking a thread.
	rowsGrain = 1 << 16
	// stripEntries is the fewest entries that a strip should have in a row, on average.
	stripEntries = 4
)

// NewRows packs a, which has d columns. It may keep the slices of a.
func NewRows(a Sparse, d, threads int) *Rows {
	n := a.lines()
	m := &Rows{d: d, start: a.Start}
	if n == 0 {
		m.start = []int{0}
	}
	entries := m.start[n]
	index := a.Index[:entries]
	for k := range n {
		require(ascends(index[m.start[k]:m.start[k+1]], d), "NewRows: indices do not ascend within the columns")
	}
	if d <= 1<<16 {
		m.short = make([]uint16, entries)
		for e, column := range index {
			m.short[e] = uint16(column)
		}
	} else {
		m.long = index
	}
	m.values = NewValues(entries, nil)
	m.values.adopt(a.Value[:entries])

	threads = max(1, min(threads, entries/rowsGrain))
	m.cutStrips(index, max(1, min(threads, entries/(stripEntries*max(n, 1)))))
	m.forward, m.backward = newTeam(threads, m.forwardPart), newTeam(threads, m.backwardPart)
	return m
}

func ascends(index []int32, d int) bool {
	last := int32(-1)
	for _, column := range index {
		if column <= last {
			return false
		}
		last = column
	}
	return int(last) < d
}

// cutStrips gives the strips about equal numbers of entries, going by a sample of them.
func (a *Rows) cutStrips(index []int32, strips int) {
	n := len(a.start) - 1
	a.cuts = [][]int{a.start[:n]}
	var sample []int32
	for k := 0; k < 4099 && strips > 1; k++ {
		sample = append(sample, index[k*len(index)/4099])
	}
	slices.Sort(sample)
	for s := 1; s < strips; s++ {
		column, cut := sample[s*len(sample)/strips], make([]int, n)
		for k, from := range a.cuts[s-1] {
			cut[k] = from + sort.Search(a.start[k+1]-from, func(e int) bool { return index[from+e] >= column })
		}
		a.cuts = append(a.cuts, cut)
	}
	a.cuts = append(a.cuts, a.start[1:])
}

// Centre has the products take centre from every row. It keeps the slice.
func (a *Rows) Centre(centre []float64) {
	require(centre == nil || len(centre) == a.d, "Rows.Centre: not one value a column")
	a.centre = centre
}

// Row appends the columns and values of row k, as they were given.
func (a *Rows) Row(index []int32, value []float64, k int) ([]int32, []float64) {
	from, to := a.start[k], a.start[k+1]
	for e := from; e < to; e++ {
		index = append(index, int32(a.column(e)))
	}
	value = slices.Grow(value, to-from)[:len(value)+to-from]
	a.values.Read(value[len(value)-(to-from):], from)
	return index, value
}

func (a *Rows) column(e int) int {
	if a.long != nil {
		return int(a.long[e])
	}
	return int(a.short[e])
}

// Apply sets dst = Aᵀ(A x), where x is d x r.
func (a *Rows) Apply(dst, x []float64, r int) {
	require(isMatrix(x, a.d, r) && len(dst) == len(x), "Rows.Apply: dst and x are not d x r")
	a.multiply(dst, nil, x, r, true, true)
}

// Mul sets dst (rows x r) = A x.
func (a *Rows) Mul(dst, x []float64, r int) {
	require(isMatrix(x, a.d, r) && isMatrix(dst, len(a.start)-1, r), "Rows.Mul: x and dst are not d x r and rows x r")
	a.multiply(nil, dst, x, r, true, false)
}

// MulT sets dst (d x r) = Aᵀ y.
func (a *Rows) MulT(dst, y []float64, r int) {
	require(isMatrix(dst, a.d, r) && isMatrix(y, len(a.start)-1, r), "Rows.MulT: dst and y are not d x r and rows x r")
	a.multiply(dst, y, nil, r, false, true)
}

// multiply computes y = A x, z = Aᵀy or both, in which case y is not stored.
func (a *Rows) multiply(z, y, x []float64, r int, forward, backward bool) {
	for c := 0; c < r; c += block {
		var offset, total [block]float64 // centreᵀx, and 1ᵀy
		if forward {
			if a.x = takeBlock(a.x, x, r, c); a.centre != nil {
				Cross(offset[:], a.centre, a.x, 1, block)
			}
		}
		if backward {
			a.z = resized(a.z, a.d*block)
			clear(a.z)
		}
		for a.bottom = 0; a.nextSlab(); {
			if forward {
				a.forward.run(a.forward.workers(mostParts))
			} else {
				a.y = takeBlock(a.y, y[a.top*r:a.bottom*r], r, c)
			}
			if a.centre != nil {
				shiftAndSum(a.y, &offset, &total)
			}
			if backward {
				a.backward.run(len(a.cuts) - 1)
			} else {
				putBlock(y[a.top*r:a.bottom*r], a.y, r, c)
			}
		}
		if backward {
			if a.centre != nil {
				MulAdd(a.z, a.z, -1, a.centre, total[:], 1, block)
			}
			putBlock(z, a.z, r, c)
		}
	}
}

// nextSlab moves on to the rows after bottom, and reports whether there are any.
func (a *Rows) nextSlab() bool {
	n, size := len(a.start)-1, rowsSlab*a.forward.workers(mostParts)
	if a.top = a.bottom; a.top == n {
		return false
	}
	a.bottom = min(sort.SearchInts(a.start, a.start[a.top]+size), a.top+size/(4*block), n)
	a.y = resized(a.y, (a.bottom-a.top)*block)
	return true
}

// shiftAndSum takes offset from every row of the block y, and adds the results to total.
func shiftAndSum(y []float64, offset, total *[block]float64) {
	for ; len(y) >= block; y = y[block:] {
		for c := range block {
			y[c] -= offset[c]
			total[c] += y[c]
		}
	}
}

// takeBlock returns the block of a's r columns that starts at c, padded with zeros.
func takeBlock(buffer, a []float64, r, c int) []float64 {
	buffer = resized(buffer, len(a)/r*block)
	if r == block {
		copy(buffer, a)
		return buffer
	}
	clear(buffer)
	for i := range len(a) / r {
		copy(buffer[i*block:][:block], a[i*r+c:(i+1)*r])
	}
	return buffer
}

// putBlock undoes takeBlock.
func putBlock(dst, buffer []float64, r, c int) {
	if r == block {
		copy(dst, buffer)
		return
	}
	for i := range len(dst) / r {
		copy(dst[i*r+c:(i+1)*r], buffer[i*block:][:block])
	}
}

// forwardPart computes some rows of y.
func (a *Rows) forwardPart(part, _ int) {
	parts, slab := a.forward.workers(mostParts), a.start[a.top:a.bottom+1]
	rowAt := func(part int) int {
		if part == parts {
			return len(slab) - 1
		}
		return sort.SearchInts(slab, slab[0]+part*(slab[len(slab)-1]-slab[0])/parts)
	}
	from, to := rowAt(part), rowAt(part+1)
	a.product(a.y[from*block:to*block], a.x, slab[from:to], slab[from+1:], false)
}

// backwardPart adds to the rows of z that belong to a strip.
func (a *Rows) backwardPart(strip, _ int) {
	a.product(a.z, a.y, a.cuts[strip][a.top:a.bottom], a.cuts[strip+1][a.top:], true)
}

// product is rows_product, for len(from) rows.
func (a *Rows) product(dst, src []float64, from, to []int, transposed bool) {
	if plain() {
		a.productPlain(dst, src, from, to, transposed)
		return
	}
	index := unsafe.Pointer(unsafe.SliceData(a.short))
	if a.long != nil {
		index = unsafe.Pointer(unsafe.SliceData(a.long))
	}
	C.rows_product(doubles(dst), index, a.long == nil, a.values.pointer(), a.values.kind(), doubles(src),
		longs(from), longs(to), C.long(len(from)), C.bool(transposed))
}

func (a *Rows) productPlain(dst, src []float64, from, to []int, transposed bool) {
	if !transposed {
		clear(dst)
	}
	for k := range from {
		for e := from[k]; e < to[k]; e++ {
			i, j := k, a.column(e)
			if transposed {
				i, j = j, i
			}
			axpy(dst[i*block:][:block], a.values.at(e), src[j*block:])
		}
	}
}
