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

	"dprg-mpi/internal/memory"
)

// Rows is a sparse data matrix A, packed for many products with A − 1·centreᵀ, which is never formed.
type Rows struct {
	sweep
	start  []int
	short  []uint16 // the columns, if d allows
	long   []int32  // otherwise
	values *Values
	centre []float64 // nil for none

	// Strip s of row k is the entries [cuts[s][k], cuts[s+1][k]). A strip is a range of columns.
	cuts             [][]int
	byRows, byStrips *team

	x, z          []float64 // the caller's own where they are a block already, or else in the buffers
	buffers       [2][]float64
	offset, total [block]float64 // centreᵀx, and the sum of y's rows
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
	m := &Rows{start: a.Start}
	m.sweep = sweep{format: m, n: n, d: d}
	if n == 0 {
		m.start = []int{0}
	}
	entries := m.start[n]
	index := a.Index[:entries]
	for k := range n {
		require(ascends(index[m.start[k]:m.start[k+1]], d), "NewRows: indices do not ascend within the columns")
	}
	if d <= 1<<16 {
		m.short = memory.Make[uint16](entries)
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
	m.byRows, m.byStrips = newTeam(threads, m.forwardPart), newTeam(threads, m.backwardPart)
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
	n := a.n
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

// inPlace reports whether an operand can serve as a block.
func inPlace(operand []float64, r int) bool { return r == block && toLine(operand) == 0 }

func (a *Rows) takeX(x []float64, r int) {
	if a.x = x; !inPlace(x, r) {
		a.buffers[0] = resized(a.buffers[0], a.d*block)
		a.x = a.buffers[0]
		a.takeBlock(a.x, x, r)
	}
	if a.centre != nil {
		Cross(a.offset[:], a.centre, a.x, 1, block)
	}
}

func (a *Rows) startZ(z []float64, r int) {
	if a.z = z; !inPlace(z, r) {
		a.buffers[1] = resized(a.buffers[1], a.d*block)
		a.z = a.buffers[1]
	}
	clear(a.z)
	clear(a.total[:])
}

func (a *Rows) finishZ(z []float64, r int) {
	if a.centre != nil {
		MulAdd(a.z, a.z, -1, a.centre, a.total[:], 1, block)
	}
	if !inPlace(z, r) {
		a.putBlock(z, a.z, r)
	}
}

func (a *Rows) slabEnd() int {
	size := rowsSlab * a.byRows.workers(mostParts)
	return min(sort.SearchInts(a.start, a.start[a.top]+size), a.top+size/(4*block), a.n)
}

func (a *Rows) forward() { a.byRows.run(a.byRows.workers(mostParts)) }

func (a *Rows) backward() {
	for y := a.y; len(y) > 0 && a.centre != nil; y = y[block:] {
		for c, value := range (*[block]float64)(y) {
			a.total[c] += value
		}
	}
	a.byStrips.run(len(a.cuts) - 1)
}

// forwardPart computes some rows of y.
func (a *Rows) forwardPart(part, _ int) {
	parts, slab := a.byRows.workers(mostParts), a.start[a.top:a.bottom+1]
	rowAt := func(part int) int {
		if part == parts {
			return len(slab) - 1
		}
		return sort.SearchInts(slab, slab[0]+part*(slab[len(slab)-1]-slab[0])/parts)
	}
	from, to := rowAt(part), rowAt(part+1)
	y := a.y[from*block : to*block]
	a.product(y, a.x, slab[from:to], slab[from+1:], false)
	for ; len(y) > 0 && a.centre != nil; y = y[block:] {
		for c, value := range &a.offset {
			y[c] -= value
		}
	}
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
