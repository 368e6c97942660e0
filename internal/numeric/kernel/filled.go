package kernel

import (
	"math"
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
	marks          Marks // of the gaps until Fill, each row from a new word; nil for none
	scratch        []float64

	// After Fill, the gaps of row i are in the columns places[start[i]:start[i+1]].
	start  []int
	places []int32
	byRow  bool
	fill   []float64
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
	if a.marks == nil {
		a.marks = memory.Make[uint64](a.stored.capacity / a.width * ceilDiv(a.width, 64))
		a.scratch = make([]float64, a.width)
	}
	for row := range slices.Chunk(rows, a.width) {
		ReplaceGaps(a.scratch, a.gapsOf(a.stored.Len()/a.width), row, []float64{0})
		a.stored.Append(a.scratch)
	}
}

func (a *Filled) gapsOf(row int) Marks {
	words := ceilDiv(a.width, 64)
	return a.marks[row*words:][:words]
}

// Fill follows the last Append. A gap stands for the value of its column or, with byRow, of its row.
func (a *Filled) Fill(byRow bool, value []float64) {
	a.Dense, a.byRow, a.fill = NewDenseOf(a.stored, a.width, a.threads), byRow, value
	if a.marks == nil {
		return
	}
	a.forgetZeros()
	wide := a.stored.floats()
	if wide == nil {
		a.start, a.places = make([]int, a.n+1), make([]int32, 0, a.marks.Count())
		a.addGaps(a.eachGap)
	}
	for i := range a.n {
		for j := range a.gapsOf(i).All() {
			if wide != nil {
				wide[i*a.d+j] = a.valueAt(i, j)
			} else {
				a.places = append(a.places, int32(j))
			}
		}
		if wide == nil {
			a.start[i+1] = len(a.places)
		}
	}
	a.marks = nil
}

func (a *Filled) valueAt(i, j int) float64 {
	if a.byRow {
		return a.fill[i]
	}
	return a.fill[j]
}

// forgetZeros unmarks the gaps that are right as they are stored, so that a land mask costs a product nothing.
func (a *Filled) forgetZeros() {
	zeros := NewMarks(a.d)
	for j := 0; j < a.d && !a.byRow; j++ {
		if a.fill[j] == 0 {
			zeros.Set(j)
		}
	}
	for i := range a.n {
		gaps := a.gapsOf(i)
		if a.byRow && a.fill[i] == 0 {
			clear(gaps)
		}
		for w, word := range zeros {
			gaps[w] &^= word
		}
	}
}

// Row sets dst to row i, filled and centred.
func (a *Filled) Row(dst []float64, i int) {
	a.Dense.Row(dst, i)
	a.eachGap(i, i+1, func(_, j int, value float64) { dst[j] += value })
}

// eachGap visits those of the rows from top up to bottom.
func (a *Filled) eachGap(top, bottom int, visit func(i, j int, value float64)) {
	for i := top; i < bottom && a.start != nil; i++ {
		for _, j := range a.places[a.start[i]:a.start[i+1]] {
			visit(i, int(j), a.valueAt(i, int(j)))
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
		addRow(a.y[(i-a.top)*block:], value, g.x[j*block:])
	})
}

func (g *gapped) backward() {
	g.format.backward()
	a := g.a
	g.eachGap(a.top, a.bottom, func(i, j int, value float64) {
		addRow(g.z[j*block:], value, a.y[(i-a.top)*block:])
	})
}

func (g *gapped) finishZ(z []float64, r int) {
	g.format.finishZ(z, r)
	for j := range g.a.d {
		axpy(z[j*r:][:g.a.columns], 1, g.z[j*block:])
	}
}

// addRow is axpy for the first row of a block, written out because a loop takes twice as long.
func addRow(dst []float64, alpha float64, src []float64) {
	y, x := (*[block]float64)(dst), (*[block]float64)(src)
	y[0], y[1], y[2], y[3] = y[0]+alpha*x[0], y[1]+alpha*x[1], y[2]+alpha*x[2], y[3]+alpha*x[3]
	y[4], y[5], y[6], y[7] = y[4]+alpha*x[4], y[5]+alpha*x[5], y[6]+alpha*x[6], y[7]+alpha*x[7]
}
