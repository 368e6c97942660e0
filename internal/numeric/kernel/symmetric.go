package kernel

/*
#cgo noescape add_symmetric
#cgo nocallback add_symmetric
#include "kernel.h"
*/
import "C"

// Symmetric is a symmetric matrix S, of which half is stored.
type Symmetric struct {
	d int
	// triangle is the lower triangular L with S = L + Lᵀ, so its diagonal is halved. Each block of
	// rows is padded with zeros to the length of its last.
	triangle []float64
	team     *team
	products partials

	x []float64 // of the call in progress, packed
	r int
}

// symmetricGrain is the fewest entries that repay waking a thread.
const symmetricGrain = 1 << 17

// NewSymmetric returns the d x d matrix with entries at(i, j), which it calls for i ≥ j.
func NewSymmetric(d, threads int, at func(i, j int) float64) *Symmetric {
	require(d >= 0, "NewSymmetric: negative size")
	padded := roundUp(d, block)
	s := &Symmetric{d: d, triangle: aligned(padded * (padded + block) / 2)}
	s.team = newTeam(threads, s.applyPart)
	s.products = newPartials(partCount(len(s.triangle), symmetricGrain))
	s.Update(func(i, j int, _ float64) float64 { return at(i, j) })
	return s
}

// row returns row i of L, up to the diagonal.
func (s *Symmetric) row(i int) []float64 {
	top := i / block * block
	length := top + block
	return s.triangle[top*length/2+(i-top)*length:][:i+1]
}

// At returns entry (i, j).
func (s *Symmetric) At(i, j int) float64 {
	require(min(i, j) >= 0 && max(i, j) < s.d, "Symmetric.At: index out of range")
	if i == j {
		return 2 * s.row(i)[i]
	}
	return s.row(max(i, j))[min(i, j)]
}

// Update replaces each entry v, at i ≥ j, and its mirror image by f(i, j, v).
func (s *Symmetric) Update(f func(i, j int, v float64) float64) {
	for i := range s.d {
		row := s.row(i)
		for j, v := range row[:i] {
			row[j] = f(i, j, v)
		}
		row[i] = f(i, i, 2*row[i]) / 2
	}
}

// Apply sets dst = S x, where x is d x r.
func (s *Symmetric) Apply(dst, x []float64, r int) {
	require(isMatrix(x, s.d, r) && len(dst) == len(x), "Symmetric.Apply: dst and x are not d x r")
	s.x, s.r = pack(s.x, x, s.d, r), r
	s.team.run(len(s.products.terms))
	unpack(dst, s.products.sum(), s.d, r)
}

func (s *Symmetric) applyPart(part, _ int) {
	y, r := s.products.zeroed(part, len(s.x)), s.r
	parts := len(s.products.terms)
	from, to := triangleRow(part, parts, s.d, block), triangleRow(part+1, parts, s.d, block)
	if !plain() {
		C.add_symmetric(doubles(y), doubles(s.triangle), doubles(s.x), C.long(s.d), C.long(r), C.long(from), C.long(to))
		return
	}
	for i := from; i < min(to, s.d); i++ {
		for c := range r {
			addRowAndColumn(y[c*s.d:], s.row(i), s.x[c*s.d:])
		}
	}
}

// addRowAndColumn adds to y the share of (L + Lᵀ) x that comes from one row of L.
func addRowAndColumn(y, row, x []float64) {
	i := len(row) - 1
	x, y = x[:len(row)], y[:len(row)]
	sum, own := 0.0, x[i]
	for j, v := range row {
		sum += v * x[j]
		y[j] += v * own
	}
	y[i] += sum
}
