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

// batches arranges data columns for completion.h, which fits one in each lane of a vector. They
// are sorted longest first, so that few lanes idle. Columns of at most r entries share a batch only
// with others of the same length, as that is the size of their system.
type batches struct {
	lanes []C.struct_lane
	index []int32 // the row indices of each batch, interleaved and padded with the zero row
	hard  []int32 // room to list every column, and an end mark
}

// newBatches arranges the columns [from, to), leaving out the empty ones.
func newBatches(columns Sparse, from, to, rows, r int) batches {
	var sorted []C.struct_lane
	for k := from; k < to; k++ {
		if start, end := columns.Start[k], columns.Start[k+1]; start < end {
			sorted = append(sorted, C.struct_lane{start: C.long(start), column: C.int32_t(k), length: C.int32_t(end - start)})
		}
	}
	slices.SortStableFunc(sorted, func(a, b C.struct_lane) int { return cmp.Compare(b.length, a.length) })

	b := batches{hard: make([]int32, len(sorted)+1)}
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

	b.index = make([]int32, 0, size)
	for batch := range slices.Chunk(b.lanes, active.lanes) {
		for e := range batch[0].length {
			for _, lane := range batch {
				row := int32(rows)
				if e < lane.length {
					row = columns.Index[int(lane.start)+int(e)]
				}
				b.index = append(b.index, row)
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
func (b batches) fit(grad, v, slack, scratch, x, values []float64, r int, p penalty, shifted bool) (float64, []int32) {
	loss := C.fit_batches(doubles(grad), doubles(v), doubles(slack), int32s(b.hard), doubles(scratch), doubles(x),
		C.long(r),
		C.double(p.ridge), doubles(p.each), C.bool(shifted), unsafe.SliceData(b.lanes), C.long(len(b.lanes)),
		int32s(b.index), doubles(values))
	return float64(loss), b.hard[:slices.Index(b.hard, -1)]
}
