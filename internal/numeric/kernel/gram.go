package kernel

/*
#cgo nocallback byte_scratch
#cgo noescape add_byte_band
#cgo nocallback add_byte_band
#include "kernel.h"
*/
import "C"

// Gram accumulates AᵀA from blocks of whole rows. The rows are regrouped into chunks of a fixed
// size, so the result does not depend on where the blocks end.
type Gram struct {
	d, threads int
	stride     int
	lower      []float64 // stride x stride; pages above the diagonal are never touched
	sums       []float64
	bytes      []uint8   // rows waiting for a full chunk
	floats     []float64 // likewise

	// Each thread takes a band of rows of lower, for the chunk in progress.
	byteTeam, floatTeam *team
	byteChunk           []uint8
	floatChunk          []float64
	scratch             [][]float64 // for each band of bytes
}

const (
	floatRows = 512 // in a chunk: enough for BLAS to run near its peak
	floatBand = 208 // rows of a band; BLAS repacks the chunk for each
	byteBand  = 128 // the fewest rows, on average, that repay waking a thread
)

// NewGram returns an empty accumulator for rows of d entries.
func NewGram(d, threads int) *Gram {
	require(d >= 0, "NewGram: negative size")
	stride := roundUp(d, C.BYTE_TILE)
	g := &Gram{d: d, threads: threads, stride: stride, sums: make([]float64, d)}
	g.lower = fromLine(make([]float64, stride*stride+cacheLine), stride*stride) // in small pages
	g.byteTeam, g.floatTeam = newTeam(threads, g.addByteBand), newTeam(threads, g.addFloatBand)
	g.scratch = make([][]float64, g.byteTeam.workers(d/byteBand))
	return g
}

// AddBytes adds rows of bytes. Nothing overflows, and the result is exact up to 2⁵³/255² ≈ 1.4e11 rows.
func (g *Gram) AddBytes(rows []uint8) {
	g.check(len(rows))
	g.bytes = regroup(g.bytes, rows, C.BYTE_ROWS*g.d, g.addByteChunk)
}

// AddFloats adds rows of floats.
func (g *Gram) AddFloats(rows []float64) {
	g.check(len(rows))
	g.floats = regroup(g.floats, rows, floatRows*g.d, g.addFloatChunk)
}

// Finish returns AᵀA and the column sums of A. It frees the accumulator, which must not be used again.
func (g *Gram) Finish() (*Symmetric, []float64) {
	g.check(0)
	if len(g.bytes) > 0 {
		g.addByteChunk(g.bytes)
	}
	if len(g.floats) > 0 {
		g.addFloatChunk(g.floats)
	}
	s := NewSymmetric(g.d, g.threads, func(i, j int) float64 { return g.lower[i*g.stride+j] })
	sums := g.sums
	*g = Gram{}
	return s, sums
}

func (g *Gram) check(entries int) {
	require(g.lower != nil, "Gram: used after Finish")
	require(entries == 0 || g.d > 0 && entries%g.d == 0, "Gram: not whole rows")
}

// regroup passes waiting and then rows to add, in chunks of the given size, and returns what is left.
func regroup[T any](waiting, rows []T, size int, add func([]T)) []T {
	for len(rows) > 0 {
		n := min(size-len(waiting), len(rows))
		if n == size {
			add(rows[:n])
		} else if waiting = append(waiting, rows[:n]...); len(waiting) == size {
			add(waiting)
			waiting = waiting[:0]
		}
		rows = rows[n:]
	}
	return waiting
}

func (g *Gram) addFloatChunk(rows []float64) {
	g.floatChunk = rows
	g.floatTeam.run(ceilDiv(g.d, floatBand))
	g.floatChunk = nil
}

// addFloatBand numbers the bands from the longest, so that threads finish together.
func (g *Gram) addFloatBand(part, _ int) {
	to := g.d - part*floatBand
	from := max(to-floatBand, 0)
	addLowerBand(g.lower, g.stride, g.floatChunk, g.d, from, to)
	for rows := g.floatChunk; len(rows) > 0; rows = rows[g.d:] {
		axpy(g.sums[from:to], 1, rows[from:])
	}
}

func (g *Gram) addByteChunk(rows []uint8) {
	if plainBytes() {
		g.addByteChunkPlain(rows)
		return
	}
	g.byteChunk = rows
	g.byteTeam.run(len(g.scratch))
	g.byteChunk = nil
}

// addByteChunkPlain is exact too: every partial sum is an integer that a float64 holds.
func (g *Gram) addByteChunkPlain(rows []uint8) {
	g.scratch[0] = resized(g.scratch[0], len(rows))
	for i, v := range rows {
		g.scratch[0][i] = float64(v)
	}
	g.addFloatChunk(g.scratch[0])
}

// addByteBand has one band for each thread: exact sums do not depend on the cut.
func (g *Gram) addByteBand(part, _ int) {
	parts, n := len(g.scratch), C.long(len(g.byteChunk)/g.d)
	from, to := triangleRow(part, parts, g.d, C.BYTE_TILE), triangleRow(part+1, parts, g.d, C.BYTE_TILE)
	g.scratch[part] = resized(g.scratch[part], int(C.byte_scratch(n, C.long(to))))
	C.add_byte_band(doubles(g.lower), C.long(g.stride), doubles(g.sums), doubles(g.scratch[part]),
		(*C.uint8_t)(&g.byteChunk[0]), n, C.long(g.d), C.long(from), C.long(to))
}
