package kernel

/*
#cgo nocallback byte_words
#cgo noescape pack_bytes
#cgo nocallback pack_bytes
#cgo noescape add_byte_band
#cgo nocallback add_byte_band
#include "kernel.h"
*/
import "C"

import "unsafe"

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
	chunk               []float64
	words               []float64 // a chunk of bytes, packed as int32
	wordSums            []int32
	wordRows            int
}

const (
	floatRows = 512 // in a chunk: enough for BLAS to run near its peak
	floatBand = 208 // rows of a band; BLAS repacks the chunk for each
	byteBand  = 96
	// threadedGram is the least d at which a chunk repays waking a thread.
	threadedGram = 320
)

// NewGram returns an empty accumulator for rows of d entries.
func NewGram(d, threads int) *Gram {
	require(d >= 0, "NewGram: negative size")
	stride := roundUp(d, C.BYTE_TILE)
	g := &Gram{d: d, threads: threads, stride: stride, lower: aligned(stride * stride), sums: make([]float64, d)}
	g.wordSums = make([]int32, stride)
	if d < threadedGram {
		threads = 1
	}
	g.byteTeam, g.floatTeam = newTeam(threads, g.addByteBand), newTeam(threads, g.addFloatBand)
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
	g.chunk = rows
	g.floatTeam.run(ceilDiv(g.d, floatBand))
	g.chunk = nil
}

// band returns the rows of a part, the longest first so that threads finish together.
func (g *Gram) band(part, height int) (from, to int) {
	to = g.stride - part*height
	return max(to-height, 0), to
}

func (g *Gram) addFloatBand(part, _ int) {
	from, to := g.band(part, floatBand)
	to = min(to, g.d)
	addLowerBand(g.lower, g.stride, g.chunk, g.d, from, to)
	for rows := g.chunk; len(rows) > 0; rows = rows[g.d:] {
		axpy(g.sums[from:to], 1, rows[from:])
	}
}

func (g *Gram) addByteChunk(rows []uint8) {
	if plain() {
		g.addByteChunkPlain(rows)
		return
	}
	g.wordRows = len(rows) / g.d
	n, d := C.long(g.wordRows), C.long(g.d)
	g.words = resized(g.words, int(C.byte_words(n, d))/2)
	clear(g.wordSums)
	C.pack_bytes(g.packedWords(), int32s(g.wordSums), (*C.uint8_t)(&rows[0]), n, d)
	for j := range g.sums {
		g.sums[j] += float64(g.wordSums[j])
	}
	g.byteTeam.run(ceilDiv(g.stride, byteBand))
}

// addByteChunkPlain is exact too: every partial sum is an integer that a float64 holds.
func (g *Gram) addByteChunkPlain(rows []uint8) {
	g.words = resized(g.words, len(rows))
	for i, v := range rows {
		g.words[i] = float64(v)
	}
	g.addFloatChunk(g.words)
}

func (g *Gram) addByteBand(part, _ int) {
	from, to := g.band(part, byteBand)
	C.add_byte_band(doubles(g.lower), C.long(g.stride), g.packedWords(), int32s(g.wordSums),
		C.long(g.wordRows), C.long(from), C.long(to))
}

func (g *Gram) packedWords() *C.int32_t { return (*C.int32_t)(unsafe.Pointer(&g.words[0])) }
