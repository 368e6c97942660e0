package kernel

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/node/memory"
)

// Filled is a Dense matrix that is given row by row, and may have gaps. What a gap stands for is known only at the
// end and is seldom a value of the others' narrow type, so it is stored as 0 and made up for in each product.
type Filled struct {
	*Dense // nil until Fill

	stored         *Values
	width, threads int
	gaps           []uint64 // a bit for each entry; nil for none
	byRow          bool
	fill           []float64
	scratch        []float64
}

// NewFilled returns an empty matrix with room for so many rows. allow is as for NewValues.
func NewFilled(rows, d, threads int, allow func(bytes int)) *Filled {
	return &Filled{stored: NewValues(rows*d, allow), width: d, threads: threads}
}

// Append adds whole rows, in which a gap is NaN. It leaves them as they are.
func (a *Filled) Append(rows []float64) {
	if !math.IsNaN(floats.Sum(rows)) {
		a.stored.Append(rows)
		return
	}
	if a.gaps == nil {
		a.gaps = memory.Make[uint64](ceilDiv(a.stored.capacity, 64))
	}
	for piece := range slices.Chunk(rows, 4096) {
		at := uint(a.stored.Len())
		a.scratch = append(a.scratch[:0], piece...)
		for k, value := range piece {
			if value != value {
				a.scratch[k] = 0
				a.gaps[(at+uint(k))/64] |= 1 << ((at + uint(k)) % 64)
			}
		}
		a.stored.Append(a.scratch)
	}
}

// Fill follows the last Append. A gap stands for the value of its column or, with byRow, of its row.
func (a *Filled) Fill(byRow bool, value []float64) {
	a.Dense, a.byRow, a.fill = NewDenseOf(a.stored, a.width, a.threads), byRow, value
	wide, left := a.stored.floats(), false
	a.eachGap(0, a.n, func(i, j int, value float64) {
		at := i*a.d + j
		if wide != nil {
			wide[at] = value
		} else if value == 0 {
			a.gaps[at/64] &^= 1 << (at % 64)
		} else {
			left = true
		}
	})
	if left {
		a.addGaps(a.eachGap)
	} else {
		a.gaps = nil
	}
}

// Row sets dst to row i, filled and centred.
func (a *Filled) Row(dst []float64, i int) {
	a.Dense.Row(dst, i)
	a.eachGap(i, i+1, func(_, j int, value float64) { dst[j] += value })
}

// eachGap visits those of the rows from top up to bottom.
func (a *Filled) eachGap(top, bottom int, visit func(i, j int, value float64)) {
	first, end, i := top*a.d, bottom*a.d, top
	for word := first / 64; a.gaps != nil && 64*word < end; word++ {
		for left := a.gaps[word]; left != 0; left &= left - 1 {
			at := 64*word + bits.TrailingZeros64(left)
			if at < first || at >= end {
				continue
			}
			for at >= (i+1)*a.d {
				i++
			}
			if j := at - i*a.d; a.byRow {
				visit(i, j, a.fill[i])
			} else {
				visit(i, j, a.fill[j])
			}
		}
	}
}

// addGaps has all later products count the entries that eachGap visits, which the format stores as 0.
func (s *sweep) addGaps(eachGap func(top, bottom int, visit func(i, j int, value float64))) {
	s.format = &gapped{format: s.format, a: s, eachGap: eachGap}
}

type gapped struct {
	format
	a       *sweep
	eachGap func(top, bottom int, visit func(i, j int, value float64))
	x, z    []float64 // row-major blocks
}

func (g *gapped) takeX(x []float64, r int) {
	g.format.takeX(x, r)
	g.x = resized(g.x, g.a.d*block)
	g.a.takeBlock(g.x, x, r)
}

func (g *gapped) startZ(z []float64, r int) {
	g.format.startZ(z, r)
	g.z = resized(g.z, g.a.d*block)
	clear(g.z)
}

func (g *gapped) forward() {
	g.format.forward()
	a := g.a
	g.eachGap(a.top, a.bottom, func(i, j int, value float64) {
		floats.AddScaled(a.y[(i-a.top)*block:][:block], value, g.x[j*block:][:block])
	})
}

func (g *gapped) backward() {
	g.format.backward()
	a := g.a
	g.eachGap(a.top, a.bottom, func(i, j int, value float64) {
		floats.AddScaled(g.z[j*block:][:block], value, a.y[(i-a.top)*block:][:block])
	})
}

func (g *gapped) finishZ(z []float64, r int) {
	g.format.finishZ(z, r)
	for j := range g.a.d {
		axpy(z[j*r:][:g.a.columns], 1, g.z[j*block:])
	}
}
