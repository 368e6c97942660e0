package kernel

// #include "kernel.h"
import "C"

import (
	"encoding/binary"
	"math/bits"

	"dprg-mpi/internal/node/memory"
)

// Genotypes is a data matrix A of the values 0, 1 and 2 with gaps, kept at two bits each.
//
// A product unpacks one slab at a time into bytes, with 0 in the gaps, for Dense's kernels. The gaps, which are
// few, are then added one by one.
type Genotypes struct {
	sweep
	packed []uint64 // each row begins a word, and fills it from the low bits up
	words  int      // of a row
	fill   []float64
	byRow  bool // whether fill has a value for each row, as against each column

	slab     *Dense
	bytes    []uint8 // the slab's
	unpacker *team
}

const (
	gapCode = 3
	perWord = 32
	// genotypeSlab is the bytes a thread that stay in the second-level cache from unpacking to both products.
	genotypeSlab = 1 << 19
)

// GenotypeBytes is the memory that NewGenotypes takes for its values.
func GenotypeBytes(rows, d, threads int) float64 {
	return 8*float64(rows)*float64(ceilDiv(d, perWord)) + float64(slabRows(rows, d, threads))*float64(d)
}

func slabRows(rows, d, threads int) int {
	return min(rows, max(threads, 1)*roundUp(1+genotypeSlab/max(d, 1), denseRows))
}

// NewGenotypes returns a matrix with room for so many rows, and none yet.
func NewGenotypes(rows, d, threads int) *Genotypes {
	a := &Genotypes{words: ceilDiv(d, perWord), bytes: make([]uint8, slabRows(rows, d, threads)*d)}
	a.sweep, a.packed = sweep{format: a, d: d}, memory.Make[uint64](rows*a.words)
	a.slab = NewDenseOf(&Values{array: &typed[uint8]{C.UINT8, a.bytes}, capacity: len(a.bytes)}, d, threads)
	a.unpacker = newTeam(threads, a.unpackPart)
	return a
}

// Append adds whole rows, in which NaN is a gap.
func (a *Genotypes) Append(rows []float64) {
	for ; len(rows) > 0; rows, a.n = rows[a.d:], a.n+1 {
		for w := range a.row(a.n) {
			var word uint64
			for k, value := range rows[w*perWord : min((w+1)*perWord, a.d)] {
				code := uint64(gapCode)
				if value == value {
					code = uint64(int64(value))
					require(code < gapCode, "Genotypes.Append: a value is not 0, 1 or 2")
				}
				word |= code << (2 * k & 63)
			}
			a.packed[a.n*a.words+w] = word
		}
	}
}

// Fill follows the last Append. A gap stands for the value of its column or, with byRow, of its row.
func (a *Genotypes) Fill(byRow bool, value []float64) {
	require(byRow && len(value) == a.n || !byRow && len(value) == a.d, "Genotypes.Fill: wrong number of values")
	a.byRow, a.fill = byRow, value
	a.addGaps(a.eachGap)
}

// Centre takes centre from every row, in each product.
func (a *Genotypes) Centre(centre []float64) { a.slab.Centre(centre) }

// Row sets dst to row i, filled and centred.
func (a *Genotypes) Row(dst []float64, i int) {
	require(len(dst) == a.d, "Genotypes.Row: dst is not a row")
	row := a.row(i)
	for j := range dst {
		dst[j] = float64(row[j/perWord] >> (j % perWord * 2) & 3 % gapCode)
	}
	a.eachGap(i, i+1, func(_, j int, value float64) { dst[j] = value })
	axpy(dst, -1, a.slab.centre)
}

func (a *Genotypes) row(i int) []uint64 { return a.packed[i*a.words:][:a.words] }

// eachGap visits those of the rows from top up to bottom.
func (a *Genotypes) eachGap(top, bottom int, visit func(i, j int, value float64)) {
	for i := top; i < bottom; i++ {
		for w, word := range a.row(i) {
			for gaps := word & (word >> 1) & 0x5555555555555555; gaps != 0; gaps &= gaps - 1 {
				if j := w*perWord + bits.TrailingZeros64(gaps)/2; a.byRow {
					visit(i, j, a.fill[i])
				} else {
					visit(i, j, a.fill[j])
				}
			}
		}
	}
}

// unpacked gives the four values of a packed byte as four bytes, with 0 for a gap.
var unpacked = func() (all [256]uint32) {
	for b := range all {
		for k := range 4 {
			all[b] |= uint32(b>>(2*k)&3%gapCode) << (8 * k)
		}
	}
	return all
}()

func (a *Genotypes) unpackPart(part, _ int) {
	from, to := a.slab.share(part, a.slab.bottom, 1)
	for i := from; i < to; i++ {
		dst := a.bytes[i*a.d:][:a.d]
		for _, word := range a.row(a.top + i) {
			if len(dst) < perWord {
				for k := range dst {
					dst[k] = uint8(word >> (2 * k) & 3 % gapCode)
				}
				break
			}
			for k := 0; k < perWord; k, word = k+8, word>>16 {
				binary.LittleEndian.PutUint64(dst[k:], uint64(unpacked[uint8(word)])|uint64(unpacked[uint8(word>>8)])<<32)
			}
			dst = dst[perWord:]
		}
	}
}

func (a *Genotypes) takeX(x []float64, r int)   { a.current().takeX(x, r) }
func (a *Genotypes) startZ(z []float64, r int)  { a.current().startZ(z, r) }
func (a *Genotypes) forward()                   { a.current().forward() }
func (a *Genotypes) backward()                  { a.current().backward() }
func (a *Genotypes) finishZ(z []float64, r int) { a.current().finishZ(z, r) }

// current returns the slab, set up for the call in progress.
func (a *Genotypes) current() *Dense {
	a.slab.columns, a.slab.y = a.columns, a.y
	return a.slab
}

// slabEnd also unpacks the slab.
func (a *Genotypes) slabEnd() int {
	a.slab.bottom = min(a.slab.n, a.n-a.top)
	a.unpacker.run(a.slab.parts)
	return a.top + a.slab.bottom
}
