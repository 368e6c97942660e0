// A sparse matrix, or its transpose, times a thin one. A line's own row stays in registers.

#include "row.h"

enum { SPARSE_VECTORS = 4 };

// Rows of a matrix that outgrows the cache are fetched some entries early. A wrong index does no harm here.
INLINE void prefetch_row(const double *matrix, const int32_t *index, long left, long d, long r, int vectors) {
	enum { EARLY = 16, LINE = 8, CACHED = 1 << 20 };
	if (d * r < CACHED || left <= EARLY) return;
	for (long c = 0; c < vectors * LANES; c += LINE) __builtin_prefetch(matrix + index[EARLY] * r + c);
}

INLINE bool sparse_line(double *dst, const int32_t *index, const double *value, long count, const double *x,
                        long d, long r, int vectors, int width) {
	// Two sums take alternate entries, to hide the latency of one.
	vec sum[2][SPARSE_VECTORS];
	EACH(n, vectors) sum[0][n] = sum[1][n] = splat(0);
	for (long e = 0; e < count; e++) {
		if ((uint64_t)index[e] >= (uint64_t)d) return false;
		prefetch_row(x, index + e, count - e, d, r, vectors);
		EACH(n, vectors) {
			vec next = madd(splat(value[e]), load_part(x + index[e] * r, n, vectors, width), sum[0][n]);
			sum[0][n] = sum[1][n];
			sum[1][n] = next;
		}
	}
	EACH(n, vectors) store_part(dst, sum[0][n] + sum[1][n], n, vectors, width);
	return true;
}

INLINE bool sparse_line_transposed(double *dst, const int32_t *index, const double *value, long count,
                                   const double *x, long d, long r, int vectors, int width) {
	vec own[SPARSE_VECTORS];
	EACH(n, vectors) own[n] = load_part(x, n, vectors, width);
	for (long e = 0; e < count; e++) {
		if ((uint64_t)index[e] >= (uint64_t)d) return false;
		prefetch_row(dst, index + e, count - e, d, r, vectors);
		double *row = dst + index[e] * r;
		vec factor = splat(value[e]);
		EACH(n, vectors) store_part(row, madd(factor, own[n], load_part(row, n, vectors, width)), n, vectors, width);
	}
	return true;
}

INLINE bool sparse_strip(double *dst, const long *start, const int32_t *index, const double *value,
                         const double *x, long lines, long d, long r, bool transposed, int vectors, int width) {
	bool ok = true;
	for (long k = 0; k < lines && ok; k++) {
		long e = start[k], count = start[k + 1] - e;
		ok = transposed ? sparse_line_transposed(dst, index + e, value + e, count, x + k * r, d, r, vectors, width)
		                : sparse_line(dst + k * r, index + e, value + e, count, x, d, r, vectors, width);
	}
	return ok;
}

KERNEL bool NAME(sparse_product)(double *dst, const long *start, const int32_t *index, const double *value,
                                 const double *x, long lines, long d, long r, bool transposed) {
	bool ok = true;
	for (long j = 0; j < r && ok; j += SPARSE_VECTORS * LANES) {
		int columns = min(r - j, SPARSE_VECTORS * LANES), width = (columns - 1) % LANES + 1;
		WITH_CONSTANT(VECTORS, ceil_div(columns, LANES), SPARSE_VECTORS,
		              ok = sparse_strip(dst + j, start, index, value, x + j, lines, d, r, transposed, VECTORS, width))
	}
	return ok;
}
