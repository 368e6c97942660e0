package kernel

/*
#cgo LDFLAGS: -lm
#cgo nocallback fit_scratch
#cgo noescape fit_batches
#cgo nocallback fit_batches
#include "fit.h"
*/
import "C"

import (
	"cmp"
	"slices"
	"unsafe"
)

// rowUnit is the multiple to which the rows of x and of the gradient are padded.
const rowUnit = C.ROW_UNIT

// cachedValues is the most of x that stays in a core's cache, with as much of the gradient.
const cachedValues = 1 << 17

// batches arranges data columns for completion.h, which fits one in each lane of a vector. They
// are sorted longest first, so that few lanes idle. Columns of at most r entries share a batch only
// with others of the same length, as that is the size of their system.
type batches struct {
	lanes []C.struct_lane
	index []int32 // the row indices of each batch, interleaved; a shorter column repeats those of the first
	hard  []int32 // room to list every column, and an end mark
}

// newBatches arranges the columns [from, to), leaving out the empty ones.
func newBatches(columns Sparse, from, to, r int) batches {
	sorted := make([]C.struct_lane, 0, to-from)
	for k := from; k < to; k++ {
		if start, end := columns.Start[k], columns.Start[k+1]; start < end {
			sorted = append(sorted, C.struct_lane{start: C.long(start), column: C.int32_t(k), length: C.int32_t(end - start)})
		}
	}
	slices.SortFunc(sorted, func(a, b C.struct_lane) int { return int(cmp.Or(b.length-a.length, a.column-b.column)) })

	b := batches{lanes: make([]C.struct_lane, 0, len(sorted)+(r+1)*active.lanes), hard: make([]int32, len(sorted)+1)}
	size := 0
	for len(sorted) > 0 {
		longest := int(sorted[0].length)
		for range active.lanes {
			lane := C.struct_lane{column: -1}
			if len(sorted) > 0 && int(sorted[0].length) >= min(longest, r+1) {
				lane, sorted = sorted[0], sorted[1:]
			}
			b.lanes = append(b.lanes, lane)
		}
		size += longest * active.lanes
	}

	b.index = make([]int32, 0, size+C.AHEAD*active.lanes)
	for batch := range slices.Chunk(b.lanes, active.lanes) {
		for e := range batch[0].length {
			for _, lane := range batch {
				if e >= lane.length {
					lane = batch[0]
				}
				b.index = append(b.index, columns.Index[int(lane.start)+int(e)])
			}
		}
	}
	return b
}

// batchScratch returns the scratch that fit needs, given the longest column.
func batchScratch(r, longest int) []float64 {
	return aligned(active.lanes * int(C.fit_scratch(C.long(r), C.long(longest))))
}

// fit writes v for the columns that it can solve and adds them to grad. It returns their loss, and
// the other columns.
func (b batches) fit(grad, scratch []float64, c *Completion) (float64, []int32) {
	loss := C.fit_batches(doubles(grad), doubles(c.v), doubles(c.slack), int32s(b.hard), doubles(scratch), doubles(c.x),
		C.long(c.r), C.double(c.penalty.ridge), doubles(c.penalty.each), C.bool(c.width > c.r),
		unsafe.SliceData(b.lanes), C.long(len(b.lanes)), int32s(b.index), doubles(c.columns.Value), doubles(c.Scales),
		C.bool(len(c.x) > cachedValues))
	return float64(loss), b.hard[:slices.Index(b.hard, -1)]
}
