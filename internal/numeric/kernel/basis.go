package kernel

/*
#cgo noescape add_block_cross
#cgo nocallback add_block_cross
#cgo noescape add_block_product
#cgo nocallback add_block_product
#include "kernel.h"
*/
import "C"

// BlockWidth is the columns in a block of a Basis: a cache line of each row.
const BlockWidth = block

// Basis is a tall matrix, stored as row-major blocks of BlockWidth columns.
type Basis struct {
	rows           int
	data           []float64
	cross, combine *team
	sums           partials
	scratch        [][]float64 // for each worker

	// The call in progress.
	from, to, other int
	m               []float64
}

const (
	basisGrain = 1024 // the fewest rows that repay waking a thread
	basisChunk = 256  // rows of a block that stay in the first-level cache
)

// NewBasis returns a zero matrix.
func NewBasis(rows, blocks, threads int) *Basis {
	b := &Basis{rows: rows, data: aligned(rows * blocks * block), sums: newPartials(partCount(rows, basisGrain))}
	b.cross, b.combine = newTeam(threads, b.crossPart), newTeam(threads, b.combinePart)
	b.scratch = make([][]float64, b.cross.workers(len(b.sums.terms)))
	return b
}

// Data returns the storage of all blocks.
func (b *Basis) Data() []float64 { return b.data }

// Block returns the storage of one.
func (b *Basis) Block(k int) []float64 { return b.piece(k, 0, b.rows) }

func (b *Basis) piece(k, top, bottom int) []float64 {
	return b.data[(k*b.rows+top)*block : (k*b.rows+bottom)*block]
}

func (b *Basis) share(part int) (top, bottom int) {
	parts := len(b.sums.terms)
	return part * b.rows / parts, (part + 1) * b.rows / parts
}

// Cross sets dst = VᵀW, where V is blocks [from, to) and W is another block, or one of those.
func (b *Basis) Cross(dst []float64, from, to, w int) {
	require(isMatrix(dst, (to-from)*block, block), "Basis.Cross: dst has not a row for each column")
	b.from, b.to, b.other = from, to, w
	b.cross.run(len(b.sums.terms))
	copy(dst, b.sums.sum())
}

func (b *Basis) crossPart(part, _ int) {
	sum := b.sums.zeroed(part, (b.to-b.from)*block*block)
	for top, end := b.share(part); top < end; top += basisChunk {
		bottom := min(top+basisChunk, end)
		for k := b.from; k < b.to; k++ {
			addBlockCross(sum[(k-b.from)*block*block:][:block*block], b.piece(k, top, bottom),
				b.piece(b.other, top, bottom))
		}
	}
}

// Combine overwrites the blocks that start at target with V·m, where V is blocks [from, to). They may
// overlap. m has a row for each column of V, and is itself stored in blocks, one for each of the result.
func (b *Basis) Combine(target, from, to int, m []float64) {
	require(to > from && len(m)%((to-from)*block*block) == 0, "Basis.Combine: m is not whole blocks")
	b.from, b.to, b.other, b.m = from, to, target, m
	b.combine.run(len(b.sums.terms))
}

func (b *Basis) combinePart(part, worker int) {
	const square = block * block
	count := len(b.m) / ((b.to - b.from) * square)
	for top, end := b.share(part); top < end; top += basisChunk {
		bottom := min(top+basisChunk, end)
		size, m := (bottom-top)*block, b.m
		result := resized(b.scratch[worker], count*size)
		b.scratch[worker] = result
		clear(result)
		for j := range count {
			for k := b.from; k < b.to; k, m = k+1, m[square:] {
				addBlockProduct(result[j*size:][:size], b.piece(k, top, bottom), m[:square])
			}
		}
		for j := range count {
			copy(b.piece(b.other+j, top, bottom), result[j*size:])
		}
	}
}

// addBlockCross adds aᵀb to dst, for blocks a and b.
func addBlockCross(dst, a, b []float64) {
	if plain() {
		addCrossPlain(dst, a, b, block, block)
		return
	}
	C.add_block_cross(doubles(dst), doubles(a), doubles(b), C.long(len(a)/block))
}

// addBlockProduct adds a·m to dst, for blocks a and dst.
func addBlockProduct(dst, a, m []float64) {
	if plain() {
		mulAddPlain(dst, dst, 1, a, m, block, block)
		return
	}
	C.add_block_product(doubles(dst), doubles(a), doubles(m), C.long(len(a)/block))
}
