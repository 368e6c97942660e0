// Compressed rows of narrow values, times a block of BLOCK columns. A row of the block is one cache line.

#include "values.h"

struct rows {
	const void *index, *values;
};

// Entries are taken GROUP at a time. Their columns differ, so all loads may come before the stores.
enum { LINE = BLOCK / LANES, GROUP = LINE > 2 ? 2 : 4 };

INLINE long line_at(struct rows a, long e, bool narrow) {
	return BLOCK * (long)(narrow ? ((const uint16_t *)a.index)[e] : ((const uint32_t *)a.index)[e]);
}

INLINE void gather_row(double *y, struct rows a, const double *x, long e, long end, int kind, bool narrow) {
	vec sum[GROUP][LINE];
	EACH(g, GROUP) EACH(n, LINE) sum[g][n] = splat(0);
	for (; e + GROUP <= end; e += GROUP)
		EACH(g, GROUP) {
			vec value = splat(value_at(a.values, e + g, kind));
			EACH(n, LINE) sum[g][n] = madd(value, load(x + line_at(a, e + g, narrow) + n * LANES), sum[g][n]);
		}
	for (; e < end; e++) {
		vec value = splat(value_at(a.values, e, kind));
		EACH(n, LINE) sum[0][n] = madd(value, load(x + line_at(a, e, narrow) + n * LANES), sum[0][n]);
	}
	EACH(n, LINE) {
		EACH(g, GROUP - 1) sum[0][n] += sum[g + 1][n];
		store(y + n * LANES, load(y + n * LANES) + sum[0][n]);
	}
}

INLINE void scatter_entries(double *z, struct rows a, const vec *own, long e, int count, int kind, bool narrow) {
	vec sum[GROUP][LINE];
	double *line[GROUP];
	EACH(g, count) {
		vec value = splat(value_at(a.values, e + g, kind));
		line[g] = z + line_at(a, e + g, narrow);
		EACH(n, LINE) sum[g][n] = madd(value, own[n], load(line[g] + n * LANES));
	}
	EACH(g, count) EACH(n, LINE) store(line[g] + n * LANES, sum[g][n]);
}

INLINE void scatter_row(double *z, struct rows a, const double *y, long e, long end, int kind, bool narrow) {
	vec own[LINE];
	EACH(n, LINE) own[n] = load(y + n * LANES);
	for (; e + GROUP <= end; e += GROUP) scatter_entries(z, a, own, e, GROUP, kind, narrow);
	for (; e < end; e++) scatter_entries(z, a, own, e, 1, kind, narrow);
}

INLINE void multiply_rows(double *dst, struct rows a, const double *src, const long *from, const long *to,
                          long count, bool transposed, int kind, bool narrow) {
	if (transposed)
		for (long k = 0; k < count; k++) scatter_row(dst, a, src + k * BLOCK, from[k], to[k], kind, narrow);
	else
		for (long k = 0; k < count; k++) gather_row(dst + k * BLOCK, a, src, from[k], to[k], kind, narrow);
}

KERNEL void NAME(rows_product)(double *dst, const void *index, bool narrow, const void *values, int kind,
                               const double *src, const long *from, const long *to, long count, bool transposed) {
	struct rows a = {index, values};
	WITH_KIND(kind, narrow ? multiply_rows(dst, a, src, from, to, count, transposed, KIND, true)
	                       : multiply_rows(dst, a, src, from, to, count, transposed, KIND, false))
}
