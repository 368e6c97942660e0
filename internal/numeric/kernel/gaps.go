package kernel

/*
#cgo noescape replace_gaps
#cgo nocallback replace_gaps
#cgo noescape any_infinite
#cgo nocallback any_infinite
#include <stdint.h>
#include <string.h>

// Every processor that we build for has vectors of two, and this loop is bound by memory.
typedef double pair __attribute__((vector_size(16)));
typedef uint64_t pair_bits __attribute__((vector_size(16)));

// replace_gaps does an even number n of values. step is 1 if with has a value for each, and 0 if it has one pair.
static void replace_gaps(double *dst, uint64_t *marks, const double *values, const double *with, long step, long n) {
	for (long w = 0; n > 0; w++, n -= 64) {
		pair_bits found = {0, 0}, place = {1, 2};
		for (int k = n < 64 ? n : 64; k > 0; k -= 2, dst += 2, values += 2, with += 2 * step, place <<= 2) {
			pair value;
			pair_bits other;
			memcpy(&value, values, sizeof value);
			memcpy(&other, with, sizeof other);
			pair_bits gap = (pair_bits)(value != value), chosen = (other & gap) | ((pair_bits)value & ~gap);
			memcpy(dst, &chosen, sizeof chosen);
			found |= gap & place;
		}
		marks[w] = found[0] | found[1];
	}
}

// any_infinite does whole words of 64 values.
static int any_infinite(const double *values, long words) {
	const pair_bits magnitude = {INT64_MAX, INT64_MAX};
	pair_bits found = {0, 0};
	for (long k = 0; k < 64 * words; k += 2) {
		pair_bits value;
		memcpy(&value, values + k, sizeof value);
		found |= (pair_bits)((pair)(value & magnitude) == __builtin_inf());
	}
	return (found[0] | found[1]) != 0;
}
*/
import "C"

import (
	"iter"
	"math"
	"math/bits"
	"slices"
)

// Marks has a bit for each of some values, from the lowest bit of the first word on.
type Marks []uint64

// NewMarks returns those of n values, none of them set.
func NewMarks(n int) Marks { return make(Marks, ceilDiv(n, 64)) }

// Set marks value k.
func (m Marks) Set(k int) { m[k/64] |= 1 << (k % 64) }

// Count is the number of marked values.
func (m Marks) Count() (n int) {
	for _, word := range m {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the places of the marked values, in order.
func (m Marks) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for w, word := range m {
			for ; word != 0; word &= word - 1 {
				if !yield(64*w + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// ReplaceGaps copies values to dst, which may be values, and marks those that are NaN. Each of them becomes the
// value of with at its place, or with[0] if that is the only one.
func ReplaceGaps(dst []float64, marks Marks, values, with []float64) {
	require(len(dst) == len(values) && 64*len(marks) >= len(values) && (len(with) == 1 || len(with) == len(values)),
		"ReplaceGaps: lengths differ")
	var twice [2]float64
	step, even := 1, len(values)&^1
	if len(with) == 1 {
		twice = [2]float64{with[0], with[0]}
		step, with = 0, twice[:]
	}
	if clear(marks); plain() {
		even = 0
	} else if even > 0 {
		C.replace_gaps(doubles(dst), (*C.uint64_t)(&marks[0]), doubles(values), doubles(with), C.long(step), C.long(even))
	}
	for k := even; k < len(values); k++ {
		if dst[k] = values[k]; math.IsNaN(dst[k]) {
			dst[k] = with[k*step]
			marks.Set(k)
		}
	}
}

// FirstInfinite returns the place of the first value that is ±Inf, or -1.
func FirstInfinite(values []float64) int {
	clean := 0
	if words := len(values) / 64; words > 0 && !plain() && C.any_infinite(doubles(values), C.long(words)) == 0 {
		clean = 64 * words
	}
	if k := slices.IndexFunc(values[clean:], func(value float64) bool { return math.IsInf(value, 0) }); k >= 0 {
		return clean + k
	}
	return -1
}
