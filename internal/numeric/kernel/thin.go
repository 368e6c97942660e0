package kernel

/*
#cgo noescape dot
#cgo nocallback dot
#cgo noescape combine
#cgo nocallback combine
#cgo noescape add_cross
#cgo nocallback add_cross
#cgo noescape mul_add
#cgo nocallback mul_add
#include "kernel.h"
*/
import "C"

const mostTerms = C.MOST_TERMS

// Dot returns Σ a[i]·b[i].
func Dot(a, b []float64) float64 {
	require(len(a) == len(b), "Dot: lengths differ")
	if isTall(len(a)) {
		return dotTall(a, b)
	}
	return dotSerial(a, b)
}

func dotSerial(a, b []float64) float64 {
	if plain() {
		return dotPlain(a, b)
	}
	return float64(C.dot(doubles(a), doubles(b), C.long(len(a))))
}

func dotPlain(a, b []float64) float64 {
	sum := 0.0
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// axpy adds alpha times the start of x to dst.
func axpy(dst []float64, alpha float64, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += alpha * v
	}
}

// Combine sets dst = Σ weights[k]·terms[k]. dst may be one of the terms.
func Combine(dst, weights []float64, terms [][]float64) {
	require(len(weights) == len(terms), "Combine: not one weight a term")
	for _, term := range terms {
		require(len(term) == len(dst), "Combine: lengths differ")
	}
	switch {
	case plain() || len(terms) == 0:
		combinePlain(dst, weights, terms)
	case len(terms) <= mostTerms && isTall(len(dst)):
		combineTall(dst, weights, terms)
	case len(terms) <= mostTerms:
		combineFew(dst, weights, terms)
	default:
		combineMany(dst, weights, terms)
	}
}

func combinePlain(dst, weights []float64, terms [][]float64) {
	for i := range dst {
		sum := 0.0
		for k, term := range terms {
			sum += weights[k] * term[i]
		}
		dst[i] = sum
	}
}

func combineFew(dst, weights []float64, terms [][]float64) {
	var t [C.MOST_TERMS]*C.double
	for k, term := range terms {
		t[k] = doubles(term)
	}
	C.combine(doubles(dst), C.long(len(dst)), doubles(weights), C.long(len(terms)), t[0], t[1], t[2], t[3], t[4], t[5])
}

// combineMany sums a piece at a time in a buffer, since dst may be a term that is yet to be read.
func combineMany(dst, weights []float64, terms [][]float64) {
	var buffer [1024]float64
	for from := 0; from < len(dst); from += len(buffer) {
		sum := buffer[:min(len(buffer), len(dst)-from)]
		clear(sum)
		w, t := [C.MOST_TERMS]float64{1}, [C.MOST_TERMS][]float64{sum}
		for k := 0; k < len(terms); k += len(t) - 1 {
			n := copy(w[1:], weights[k:])
			for i := range n {
				t[1+i] = terms[k+i][from:]
			}
			combineFew(sum, w[:1+n], t[:1+n])
		}
		copy(dst[from:], sum)
	}
}

// Cross sets dst (p x q) = aᵀb, where a is d x p and b is d x q. a may be b.
func Cross(dst, a, b []float64, p, q int) {
	require(isMatrix(dst, p, q), "Cross: dst is not p x q")
	if len(dst) == 0 {
		return
	}
	d := len(a) / p
	require(len(a) == d*p && isMatrix(b, d, q), "Cross: a and b are not d x p and d x q")
	if clear(dst); isTall(min(len(a), len(b))) {
		addCrossTall(dst, a, b, p, q)
	} else {
		addCrossSerial(dst, a, b, p, q)
	}
}

func addCrossSerial(dst, a, b []float64, p, q int) {
	if plain() {
		addCrossPlain(dst, a, b, p, q)
		return
	}
	C.add_cross(doubles(dst), doubles(a), doubles(b), C.long(len(a)/p), C.long(p), C.long(q))
}

func addCrossPlain(dst, a, b []float64, p, q int) {
	for ; len(a) > 0; a, b = a[p:], b[q:] {
		for i, v := range a[:p] {
			axpy(dst[i*q:][:q], v, b)
		}
	}
}

// MulAdd sets dst (d x q) = base + alpha·a·m, where a is d x p and m is p x q. A nil base is zero.
// dst may be base, but not a or m.
func MulAdd(dst, base []float64, alpha float64, a, m []float64, p, q int) {
	require(isMatrix(m, p, q), "MulAdd: m is not p x q")
	require(base == nil || len(base) == len(dst), "MulAdd: base and dst differ in length")
	if q == 0 && len(dst) == 0 {
		return
	}
	d := len(dst) / max(q, 1)
	require(len(dst) == d*q && isMatrix(a, d, p), "MulAdd: dst and a are not d x q and d x p")
	if isTall(len(dst)) {
		mulAddTall(dst, base, alpha, a, m, p, q)
	} else {
		mulAddSerial(dst, base, alpha, a, m, p, q)
	}
}

func mulAddSerial(dst, base []float64, alpha float64, a, m []float64, p, q int) {
	if plain() {
		mulAddPlain(dst, base, alpha, a, m, p, q)
		return
	}
	C.mul_add(doubles(dst), doubles(base), C.double(alpha), doubles(a), doubles(m), C.long(len(dst)/q), C.long(p),
		C.long(q))
}

func mulAddPlain(dst, base []float64, alpha float64, a, m []float64, p, q int) {
	clear(dst[copy(dst, base):])
	for ; len(dst) > 0; dst, a = dst[q:], a[p:] {
		for k, v := range a[:p] {
			axpy(dst[:q], alpha*v, m[k*q:])
		}
	}
}
