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

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/node/memory"
)

// Rows is a sparse data matrix A, packed for many products with A − 1·centreᵀ, which is never formed.
//
// Its columns are cut into strips, which are stored one after the other, each by rows. What a strip
// touches of x and z then stays in cache.
type Rows struct {
	sweep
	start  []int    // the entries before each row
	short  []uint16 // the columns, if d allows
	long   []int32  // otherwise
	values *Values
	centre []float64 // nil for none

	// The strips set the order of a row's sum, so they depend on the data alone.
	// For Aᵀy they are cut further, until every thread has a share.
	strips, shares   []strip
	byRows, byShares *team

	x, z          []float64 // the caller's own where they are a block already, or else in the buffers
	buffers       [2][]float64
	offset, total [block]float64 // −centreᵀx, and the sum of y's rows
}

// A strip has the entries [from[k], to[k]) of each row k, which are those in some range of columns.
type strip struct{ from, to []int }

const (
	// rowsSlab is the number of entries a thread that should still be in cache for the second product.
	rowsSlab = 1 << 20
	// rowsGrain is the fewest entries that repay waking a thread.
	rowsGrain = 1 << 16
	// The fewest entries in a row, on average, that a strip and a share should have.
	stripEntries, shareEntries = 32, 4
)

// NewRows packs a, which has d columns. It keeps only a.Start.
func NewRows(a Sparse, d, threads int) *Rows { return newRows(a, d, threads, false) }

// TakeRows is NewRows for entries that are not needed again. It frees them as it goes, so they are never held twice.
func TakeRows(a Sparse, d, threads int) *Rows { return newRows(a, d, threads, true) }

func newRows(a Sparse, d, threads int, consume bool) *Rows {
	n := a.lines()
	if n == 0 {
		a.Start = []int{0}
	}
	for k := range n {
		require(ascends(a.Index[a.Start[k]:a.Start[k+1]], d), "NewRows: indices do not ascend within the columns")
	}
	m := &Rows{start: a.Start}
	m.sweep = sweep{format: m, n: n, d: d}
	entries := a.Start[n] - a.Start[0]
	length := entries / max(n, 1)
	whole := strip{a.Start[:n], a.Start[1:]}
	m.store(a, whole.cut(partCount(length, stripEntries), func(e int) int { return int(a.Index[e]) }), consume)

	threads = max(1, min(threads, entries/rowsGrain))
	each := max(1, min(ceilDiv(threads, len(m.strips)), length/len(m.strips)/shareEntries))
	for _, s := range m.strips {
		m.shares = append(m.shares, s.cut(each, m.column)...)
	}
	m.byRows, m.byShares = newTeam(threads, m.forwardPart), newTeam(threads, m.backwardPart)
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

// cut divides a strip whose rows adjoin into some with about equal numbers of entries, going by a sample of them.
func (s strip) cut(count int, column func(e int) int) (parts []strip) {
	if count == 1 || s.from[0] == s.to[len(s.to)-1] {
		return []strip{s}
	}
	sample := make([]int, 4099)
	for k := range sample {
		sample[k] = column(s.from[0] + k*(s.to[len(s.to)-1]-s.from[0])/len(sample))
	}
	slices.Sort(sample)
	parts = []strip{{from: s.from}}
	for p := 1; p < count; p++ {
		parts[p-1].to = make([]int, len(s.from))
		parts = append(parts, strip{parts[p-1].to, s.to})
	}
	for k, end := range s.to {
		for p, part := range parts[:count-1] {
			from, bound := part.from[k], sample[(p+1)*len(sample)/count]
			part.to[k] = from + sort.Search(end-from, func(e int) bool { return column(from+e) >= bound })
		}
	}
	return parts
}

// store copies the strips of a.
func (m *Rows) store(a Sparse, strips []strip, consume bool) {
	if m.values = roomFor(a.Value[a.Start[0]:a.Start[m.n]]); m.d <= 1<<16 {
		m.short = memory.Make[uint16](m.values.Len())
	} else {
		m.long = memory.Make[int32](m.values.Len())
	}
	tails, end := make([]array, len(strips)), 0
	for p, s := range strips {
		start := make([]int, m.n+1)
		start[0], tails[p] = end, m.values.slice(end, end)
		for k, from := range s.from {
			start[k+1] = start[k] + s.to[k] - from
		}
		m.strips, end = append(m.strips, strip{start[:m.n], start[1:]}), start[m.n]
	}
	freed := a.Start[0]
	for k := range m.n {
		for p, s := range strips {
			if index, at := a.Index[s.from[k]:s.to[k]], m.strips[p].from[k]; m.long != nil {
				copy(m.long[at:], index)
			} else {
				narrow(m.short[at:], index)
			}
			tails[p].add(a.Value[s.from[k]:s.to[k]])
		}
		if done := a.Start[k+1]; consume && done-freed >= 1<<19 {
			memory.Release(a.Index[freed:done])
			memory.Release(a.Value[freed:done])
			freed = done
		}
	}
}

func narrow(dst []uint16, index []int32) {
	dst = dst[:len(index)]
	for e, column := range index {
		dst[e] = uint16(column)
	}
}

// Centre has the products take centre from every row. It keeps the slice.
func (a *Rows) Centre(centre []float64) {
	require(centre == nil || len(centre) == a.d, "Rows.Centre: not one value a column")
	a.centre = centre
}

// Row appends the columns and values of row k, as they were given.
func (a *Rows) Row(index []int32, value []float64, k int) ([]int32, []float64) {
	for _, s := range a.strips {
		for e := s.from[k]; e < s.to[k]; e++ {
			index, value = append(index, int32(a.column(e))), append(value, a.values.at(e))
		}
	}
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
	if clear(a.offset[:]); a.centre != nil {
		Cross(a.offset[:], a.centre, a.x, 1, block)
		floats.Scale(-1, a.offset[:])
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
	threads := a.byRows.workers(mostParts)
	size := max(rowsSlab, 64*a.d) * threads // Each slab fetches x and z anew.
	return min(sort.SearchInts(a.start, a.start[a.top]+size), a.top+threads<<15, a.n)
}

func (a *Rows) forward() { a.byRows.run(a.byRows.workers(mostParts)) }

func (a *Rows) backward() {
	for y := a.y; len(y) > 0 && a.centre != nil; y = y[block:] {
		for c, value := range (*[block]float64)(y) {
			a.total[c] += value
		}
	}
	a.byShares.run(len(a.shares))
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
	for i := 0; i < len(y); i += block {
		*(*[block]float64)(y[i:]) = a.offset
	}
	for _, s := range a.strips {
		a.product(y, a.x, s.from[a.top+from:a.top+to], s.to[a.top+from:], false)
	}
}

// backwardPart adds to the rows of z that belong to a share.
func (a *Rows) backwardPart(share, _ int) {
	a.product(a.z, a.y, a.shares[share].from[a.top:a.bottom], a.shares[share].to[a.top:], true)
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
