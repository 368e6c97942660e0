// The vector kernels as Go sees them. Each contract is stated here; sizes are checked in Go.
// Scratch, packed and padded operands start on a cache line.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

extern struct features {
	bool avx512, vnni;
} features;

// DISPATCH defines name, which calls name_avx512 if the feature is on and name_avx2 otherwise;
// on arm64, name_neon.
#ifdef __x86_64__
#define DISPATCH(feature, type, name, parameters, arguments) \
	type name##_avx2 parameters, name##_avx512 parameters; \
	static inline type name parameters { \
		return features.feature ? name##_avx512 arguments : name##_avx2 arguments; \
	}
#elif defined __aarch64__
#define DISPATCH(feature, type, name, parameters, arguments) \
	type name##_neon parameters; \
	static inline type name parameters { return name##_neon arguments; }
#else
#define DISPATCH(feature, type, name, parameters, arguments) \
	static inline type name parameters { abort(); }
#endif

// Thin matrices: thin.h

DISPATCH(avx512, double, dot, (const double *a, const double *b, long n), (a, b, n))

// dst = the weighted sum of the first count terms. They come one by one because cgo forbids passing
// an array of Go pointers.
enum { MOST_TERMS = 6 };
DISPATCH(avx512, void, combine,
         (double *dst, long n, const double *weights, long count, const double *a, const double *b,
          const double *c, const double *d, const double *e, const double *f),
         (dst, n, weights, count, a, b, c, d, e, f))

// dst += aᵀb
DISPATCH(avx512, void, add_cross,
         (double *dst, const double *a, const double *b, long d, long p, long q), (dst, a, b, d, p, q))

// dst = base + alpha·a·m, where a null base is zero.
DISPATCH(avx512, void, mul_add,
         (double *dst, const double *base, double alpha, const double *a, const double *m, long d,
          long p, long q),
         (dst, base, alpha, a, m, d, p, q))

// Arrays of narrow values: values.h

enum { UINT8 = 1, INT8, UINT16, INT16, FLOAT32, FLOAT64 }; // the kinds

// dst = values[from, from + n)
DISPATCH(avx512, void, read_values, (double *dst, const void *values, int kind, long from, long n),
         (dst, values, kind, from, n))

// values[0, n) = src, for a kind narrower than FLOAT64. Returns whether the kind holds them all.
DISPATCH(avx512, bool, write_values, (void *values, int kind, const double *src, long n), (values, kind, src, n))

// A symmetric matrix times a thin one: panel.h. The thin operands are packed, which takes packed_size
// values. A range of rows or columns starts at a multiple of BLOCK.

enum { BLOCK = 8 };
DISPATCH(avx512, long, packed_size, (long d, long r), (d, r))
DISPATCH(avx512, void, pack, (double *packed, const double *x, long d, long r), (packed, x, d, r))
DISPATCH(avx512, void, unpack, (double *x, const double *packed, long d, long r), (x, packed, d, r))

// y += (L + Lᵀ) x, where L is rows [from, to) of a triangle stored as symmetric.go describes.
DISPATCH(avx512, void, add_symmetric,
         (double *y, const double *triangle, const double *x, long d, long r, long from, long to),
         (y, triangle, x, d, r, from, to))

// A dense matrix times a block: dense.h. A (n x d) is an array of values, less centre in every row unless they
// are FLOAT64. x and z are packed. Of a block's BLOCK columns, the first `columns` are in use.

// To and from rows of r values.
DISPATCH(avx512, void, pack_block, (double *packed, const double *x, long d, long r, long columns),
         (packed, x, d, r, columns))
DISPATCH(avx512, void, unpack_block, (double *x, const double *packed, long d, long r, long columns),
         (x, packed, d, r, columns))

// y += A x
DISPATCH(avx512, void, add_dense,
         (double *y, const void *a, int kind, const double *centre, const double *x, long n, long d, long columns),
         (y, a, kind, centre, x, n, d, columns))

// z += Aᵀ y, with columns [from, to) of A. from is a multiple of BLOCK.
DISPATCH(avx512, void, add_dense_transposed,
         (double *z, const void *a, int kind, const double *centre, const double *y, long n, long d, long columns,
          long from, long to),
         (z, a, kind, centre, y, n, d, columns, from, to))

// Blocks of BLOCK columns: basis.h

// dst += aᵀb
DISPATCH(avx512, void, add_block_cross, (double *dst, const double *a, const double *b, long rows), (dst, a, b, rows))

// dst += a·m
DISPATCH(avx512, void, add_block_product, (double *dst, const double *a, const double *m, long rows), (dst, a, m, rows))

// The Gram matrix of n x d bytes: gram.h. Up to BYTE_ROWS rows keep its sums within 32 bits.

enum { BYTE_ROWS = 1024, BYTE_TILE = 16 };

// The number of doubles of scratch for a band that ends at row to.
DISPATCH(vnni, long, byte_scratch, (long n, long to), (n, to))

// Adds rows [from, to) of the lower triangle of aᵀa to c, with some entries above it, and the sums of
// those columns of a to sums. from, to and stride are multiples of BYTE_TILE.
DISPATCH(vnni, void, add_byte_band,
         (double *c, long stride, double *sums, double *scratch, const uint8_t *a, long n, long d, long from,
          long to),
         (c, stride, sums, scratch, a, n, d, from, to))

// Sparse products: sparse.h

// dst = A x, or dst += Aᵀ x if transposed. Returns false at an index outside [0, d).
DISPATCH(avx512, bool, sparse_product,
         (double *dst, const long *start, const int32_t *index, const double *value, const double *x,
          long lines, long d, long r, bool transposed),
         (dst, start, index, value, x, lines, d, r, transposed))

// Packed sparse rows: rows.h. dst += A src, or Aᵀ src if transposed, for blocks of BLOCK columns.
// Row k < count of A is the entries [from[k], to[k]), whose indices have 16 bits if narrow and else 32.
DISPATCH(avx512, void, rows_product,
         (double *dst, const void *index, bool narrow, const void *values, int kind, const double *src,
          const long *from, const long *to, long count, bool transposed),
         (dst, index, narrow, values, kind, src, from, to, count, transposed))
