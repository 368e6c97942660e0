// A dense matrix of narrow values times a block of up to BLOCK columns.
//
// Vectors run along the rows of the matrix. The block that matches them in length is packed: each LANES rows
// transposed, and the last padded with zeros. The other block is row-major.

#include "values.h"

enum {
	HALF = BLOCK / 2,
	DENSE_COLUMNS = LANES == 4 ? HALF : BLOCK, // of the block, that the registers hold at a time
	FORWARD_ROWS = 3,
	FORWARD_STRIP = 512, // rows of the packed block that stay in the first-level cache
	BACKWARD_VECTORS = LANES == 4 ? 3 : 2,
	BACKWARD_ROWS = 24,  // streams that the memory serves well
	BACKWARD_AHEAD = 384 // bytes
};

struct dense {
	const char *values;
	const double *centre;
	long d;
	int kind; // a constant
};

INLINE void pack_rows(double *packed, const double *x, long rows, long r, long columns) {
	EACH(c, BLOCK) EACH(l, LANES) packed[c * LANES + l] = l < rows && c < columns ? x[l * r + c] : 0;
}

KERNEL void NAME(pack_block)(double *packed, const double *x, long d, long r, long columns) {
	long i = 0;
	for (; columns == BLOCK && i + LANES <= d; i += LANES) {
		const double *rows[LANES];
		EACH(l, LANES) rows[l] = x + (i + l) * r;
		EACH(half, 2) load_transposed((vec *)(packed + i * BLOCK) + half * HALF, rows, half * HALF);
	}
	for (; i < d; i += LANES) pack_rows(packed + i * BLOCK, x + i * r, d - i, r, columns);
}

KERNEL void NAME(unpack_block)(double *x, const double *packed, long d, long r, long columns) {
	for (unsigned long i = 0; i < d; i++)
		EACH(c, BLOCK) if (c < columns) x[i * r + c] = packed[i / LANES * LANES * BLOCK + c * LANES + i % LANES];
}

// GCC would otherwise load a value again for each product that it is in.
INLINE vec in_register(vec x) {
#ifdef __x86_64__
	__asm__("" : "+v"(x));
#endif
	return x;
}

INLINE const char *address(struct dense a, long i, long j) { return a.values + (i * a.d + j) * width_of(a.kind); }

// Loads entries [j, j + width) of a row, centred.
INLINE vec load_centred(struct dense a, const char *row, long j, int width) {
	if (a.kind == FLOAT64) return width == LANES ? load((const double *)row + j) : load_first((const double *)row + j, width);
	if (width == LANES) return load_values(row, j, a.kind) - in_register(load(a.centre + j));
	double some[LANES] = {0};
	for (int l = 0; l < width; l++) some[l] = value_at(row, j + l, a.kind) - a.centre[j + l];
	return load(some);
}

INLINE void forward_step(vec sum[][BLOCK], struct dense a, const char **rows, const double *x, long j, int width,
                         long ahead, int columns) {
	vec left[FORWARD_ROWS];
	EACH(m, FORWARD_ROWS) {
		left[m] = load_centred(a, rows[m], j, width);
		__builtin_prefetch(rows[m] + j * width_of(a.kind) + ahead, 0, 2);
	}
	EACH(c, columns) {
		vec right = in_register(load(x + j * BLOCK + c * LANES));
		EACH(m, FORWARD_ROWS) sum[m][c] = madd(left[m], right, sum[m][c]);
	}
}

// A short last tile repeats a row.
INLINE void forward_tile(double *y, struct dense a, const double *x, long i, long n, long from, long to, int columns) {
	vec sum[FORWARD_ROWS][BLOCK];
	const char *rows[FORWARD_ROWS];
	EACH(m, FORWARD_ROWS) rows[m] = address(a, min(i + m, n - 1), 0);
	EACH(m, FORWARD_ROWS) EACH(c, columns) sum[m][c] = splat(0);
	long ahead = (i + FORWARD_ROWS < n ? FORWARD_ROWS * a.d : FORWARD_STRIP - i * a.d) * width_of(a.kind); // the next tile
	for (; from + LANES <= to; from += LANES) forward_step(sum, a, rows, x, from, LANES, ahead, columns);
	if (from < to) forward_step(sum, a, rows, x, from, to - from, ahead, columns);
	EACH(m, FORWARD_ROWS) if (i + m < n)
		EACH(c, columns / 2) *(pair *)(y + (i + m) * BLOCK + 2 * c) += sum_pair(sum[m][2 * c], sum[m][2 * c + 1]);
}

INLINE void forward(double *y, struct dense a, const double *x, long n, long columns) {
	for (long j = 0; j < a.d; j += FORWARD_STRIP)
		for (long i = 0, to = min(j + FORWARD_STRIP, a.d); i < n; i += FORWARD_ROWS)
			if (DENSE_COLUMNS == BLOCK && columns > HALF)
				forward_tile(y, a, x, i, n, j, to, BLOCK);
			else
				for (long c = 0; c < columns; c += HALF) forward_tile(y + c, a, x + c * LANES, i, n, j, to, HALF);
}

KERNEL void NAME(add_dense)(double *y, const void *values, int kind, const double *centre, const double *x, long n,
                            long d, long columns) {
	WITH_KIND(kind, forward(y, (struct dense){values, centre, d, KIND}, x, n, columns))
}

INLINE void backward_tile(double *z, struct dense a, const double *y, long top, long bottom, long j, int vectors,
                          int width, int columns) {
	vec sum[BACKWARD_VECTORS][BLOCK], left[BACKWARD_VECTORS];
	z += j * BLOCK;
	EACH(v, vectors) EACH(c, columns) sum[v][c] = load(z + (v * BLOCK + c) * LANES);
	for (long i = top; i < bottom; i++) {
		EACH(v, vectors) left[v] = load_centred(a, address(a, i, 0), j + v * LANES, width);
		EACH(line, ceil_div(vectors * LANES * width_of(a.kind), 64))
			__builtin_prefetch(address(a, i, j) + BACKWARD_AHEAD + 64 * line);
		EACH(c, columns) {
			vec right = splat(y[i * BLOCK + c]);
			EACH(v, vectors) sum[v][c] = madd(left[v], right, sum[v][c]);
		}
	}
	EACH(v, vectors) EACH(c, columns) store(z + (v * BLOCK + c) * LANES, sum[v][c]);
}

INLINE void backward_tiles(double *z, struct dense a, const double *y, long top, long bottom, long j, int vectors,
                           int width, long columns) {
	if (DENSE_COLUMNS == BLOCK && columns > HALF)
		backward_tile(z, a, y, top, bottom, j, vectors, width, BLOCK);
	else
		for (long c = 0; c < columns; c += HALF) backward_tile(z + c * LANES, a, y + c, top, bottom, j, vectors, width, HALF);
}

INLINE void backward(double *z, struct dense a, const double *y, long n, long columns, long from, long to) {
	for (long top = 0; top < n; top += BACKWARD_ROWS) {
		long bottom = min(top + BACKWARD_ROWS, n), j = from;
		for (; j + BACKWARD_VECTORS * LANES <= to; j += BACKWARD_VECTORS * LANES)
			backward_tiles(z, a, y, top, bottom, j, BACKWARD_VECTORS, LANES, columns);
		for (; j < to; j += LANES) backward_tiles(z, a, y, top, bottom, j, 1, min(to - j, LANES), columns);
	}
}

KERNEL void NAME(add_dense_transposed)(double *z, const void *values, int kind, const double *centre, const double *y,
                                       long n, long d, long columns, long from, long to) {
	WITH_KIND(kind, backward(z, (struct dense){values, centre, d, KIND}, y, n, columns, from, to))
}
