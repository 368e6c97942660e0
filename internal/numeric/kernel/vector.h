// What the kernels share. Each processor's C file defines a vector type, a few operations on it and tile
// sizes that fit its registers, and then includes the kernels. avx512_amd64.c describes the operations.
// The kernels use nothing else of a processor, assume only that LANES is 2, 4 or 8, and compile with gcc 8.
//
// A tile is an INLINE function whose sizes are constants where it is called. Its EACH loops then
// unroll fully, and its arrays live in registers.
#pragma once

#if !defined __clang__ && __GNUC__ < 8
#error "the kernels need gcc 8 or later: try 'module load gcc'"
#endif

#include <string.h>

#include "kernel.h"

#define KERNEL __attribute__((target(TARGET)))
#define INLINE static inline __attribute__((always_inline)) KERNEL

#ifdef __clang__
#define EACH(i, n) _Pragma("clang loop unroll(full)") for (int i = 0, i##_end = (n); i < i##_end; i++)
#else
#define EACH(i, n) _Pragma("GCC unroll 8") for (int i = 0, i##_end = (n); i < i##_end; i++)
#endif

// Runs the statement with the constant N equal to n, where 1 ≤ n ≤ most ≤ 6.
#define WITH_CONSTANT(N, n, most, ...) \
	switch (n) { \
		CONSTANT_CASE(N, 1, most, __VA_ARGS__) \
		CONSTANT_CASE(N, 2, most, __VA_ARGS__) \
		CONSTANT_CASE(N, 3, most, __VA_ARGS__) \
		CONSTANT_CASE(N, 4, most, __VA_ARGS__) \
		CONSTANT_CASE(N, 5, most, __VA_ARGS__) \
		CONSTANT_CASE(N, 6, most, __VA_ARGS__) \
	}
#define CONSTANT_CASE(N, value, most, ...) \
	case value: \
		if (value <= most) { \
			enum { N = value }; \
			__VA_ARGS__; \
		} \
		break;

// Two doubles, which may lie anywhere in an array of doubles.
typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

#ifdef __x86_64__
#include <immintrin.h>

// Four doubles, whatever LANES is.
typedef __m256d quad;
INLINE quad make_quad(double a, double b, double c, double d) { return _mm256_setr_pd(a, b, c, d); }

// Adds weight·x to the four doubles at p.
INLINE void add_quad(double *p, double weight, quad x) {
	_mm256_storeu_pd(p, _mm256_fmadd_pd(_mm256_set1_pd(weight), x, _mm256_loadu_pd(p)));
}
#endif

static inline long min(long a, long b) { return a < b ? a : b; }
static inline long ceil_div(long n, long unit) { return (n + unit - 1) / unit; }
static inline long round_up(long n, long unit) { return ceil_div(n, unit) * unit; }
