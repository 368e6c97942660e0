// Sums and products of thin matrices.

#include "row.h"

KERNEL double NAME(dot)(const double *a, const double *b, long n) {
	vec sum[4] = {0};
	long i = 0;
	for (; i + 4 * LANES <= n; i += 4 * LANES)
		EACH(k, 4) sum[k] = madd(load(a + i + k * LANES), load(b + i + k * LANES), sum[k]);
	for (; i < n; i += LANES) {
		int width = min(n - i, LANES);
		sum[0] = madd(load_first(a + i, width), load_first(b + i, width), sum[0]);
	}
	pair halves = sum_pair(sum[0] + sum[1], sum[2] + sum[3]);
	return halves[0] + halves[1];
}

INLINE void combine_terms(double *dst, long n, const double *weights, const double **terms, int count) {
	vec weight[MOST_TERMS];
	EACH(k, count) weight[k] = splat(weights[k]);
	long i = 0;
	for (; i + LANES <= n; i += LANES) {
		vec sum = {0};
		EACH(k, count) sum = madd(weight[k], load(terms[k] + i), sum);
		store(dst + i, sum);
	}
	if (i == n) return;
	vec sum = {0};
	EACH(k, count) sum = madd(weight[k], load_first(terms[k] + i, n - i), sum);
	store_first(dst + i, sum, n - i);
}

KERNEL void NAME(combine)(double *dst, long n, const double *weights, long count, const double *a,
                          const double *b, const double *c, const double *d, const double *e,
                          const double *f) {
	const double *terms[MOST_TERMS] = {a, b, c, d, e, f};
	WITH_CONSTANT(COUNT, count, MOST_TERMS, combine_terms(dst, n, weights, terms, COUNT))
}

// A product is dst = base + alpha·A·b, where A(i, k) = a[i·a_row + k·a_column] for k < depth, and
// the other matrices have q columns.
struct product {
	double *dst;
	const double *base, *a, *b;
	double alpha;
	long a_row, a_column, depth, q;
};

enum { PRODUCT_ROWS = 5 };

// Computes a tile at (i, j) of 1 or 2 vectors a row, the last of which has the given width.
INLINE void product_tile(struct product p, long i, long j, int rows, int vectors, int width) {
	vec sum[PRODUCT_ROWS][2], b[2];
	EACH(m, rows) EACH(n, vectors) sum[m][n] = splat(0);
	for (long k = 0; k < p.depth; k++) {
		EACH(n, vectors) b[n] = load_part(p.b + k * p.q + j, n, vectors, width);
		EACH(m, rows) {
			vec a = splat(p.a[(i + m) * p.a_row + k * p.a_column]);
			EACH(n, vectors) sum[m][n] = madd(a, b[n], sum[m][n]);
		}
	}
	// All loads come first: one that followed a masked store to the row above would wait for it.
	EACH(m, rows) EACH(n, vectors) {
		vec base = p.base ? load_part(p.base + (i + m) * p.q + j, n, vectors, width) : splat(0);
		sum[m][n] = madd(splat(p.alpha), sum[m][n], base);
	}
	EACH(m, rows) EACH(n, vectors) store_part(p.dst + (i + m) * p.q + j, sum[m][n], n, vectors, width);
}

INLINE void product_strip(struct product p, long from, long to, long j, int vectors, int width) {
	for (; from + PRODUCT_ROWS <= to; from += PRODUCT_ROWS)
		product_tile(p, from, j, PRODUCT_ROWS, vectors, width);
	if (from < to)
		WITH_CONSTANT(ROWS, to - from, PRODUCT_ROWS - 1, product_tile(p, from, j, ROWS, vectors, width))
}

INLINE void product_rows(struct product p, long from, long to) {
	for (long j = 0; j < p.q; j += 2 * LANES) {
		int width = min(p.q - j, 2 * LANES);
		if (width > LANES)
			product_strip(p, from, to, j, 2, width - LANES);
		else
			product_strip(p, from, to, j, 1, width);
	}
}

// Rows are taken in blocks that stay in the first-level cache while every tile passes over them.
static inline long thin_block(long p, long q) { return PRODUCT_ROWS * (8 + 512 / (p + q)); }

KERNEL void NAME(add_cross)(double *dst, const double *a, const double *b, long d, long p, long q) {
	for (long k = 0, block = thin_block(p, q); k < d; k += block)
		product_rows((struct product){dst, dst, a + k * p, b + k * q, 1, 1, p, min(block, d - k), q}, 0, p);
}

KERNEL void NAME(mul_add)(double *dst, const double *base, double alpha, const double *a, const double *m,
                          long d, long p, long q) {
	for (long i = 0, block = thin_block(p, q); i < d; i += block)
		product_rows((struct product){dst, base, a, m, alpha, p, 1, p, q}, i, min(i + block, d));
}
