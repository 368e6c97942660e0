// A large matrix times a thin one, a panel of up to 4 rows at a time.
//
// Vectors run along the rows of the large matrix, so no lane is wasted whatever r is. For that the
// thin matrix is packed: its columns in groups of PANEL_COLUMNS, and within a group each LANES rows
// transposed, so that a panel reads one stream. Rows are padded with zeros to a multiple of BLOCK.

#include "values.h"

enum { PANEL_ROWS = LANES < 4 ? LANES : 4 };

// The place of entry (i, c) in a packed matrix of d rows.
static inline long packed_at(unsigned long i, unsigned long c, long d) {
	long group = c / PANEL_COLUMNS * round_up(d, BLOCK) + i / LANES * LANES;
	return group * PANEL_COLUMNS + c % PANEL_COLUMNS * LANES + i % LANES;
}

KERNEL long NAME(packed_size)(long d, long r) { return round_up(d, BLOCK) * round_up(r, PANEL_COLUMNS); }

KERNEL void NAME(pack)(double *packed, const double *x, long d, long r) {
	for (long i = 0; i < round_up(d, BLOCK); i += LANES)
		for (long c = 0; c < r; c++) {
			double *to = packed + packed_at(i, c, d);
			EACH(l, LANES) to[l] = i + l < d ? x[(i + l) * r + c] : 0;
		}
}

KERNEL void NAME(unpack)(double *x, const double *packed, long d, long r) {
	for (long i = 0; i < d; i += LANES)
		for (long c = 0; c < r; c++) {
			const double *from = packed + packed_at(i, c, d);
			EACH(l, LANES) if (i + l < d) x[(i + l) * r + c] = from[l];
		}
}

// A panel P takes part in either or both of two products with one group of packed columns:
// FORWARD is left_sum += P·right, and BACKWARD is right_sum += Pᵀ·left.
enum { FORWARD = 1, BACKWARD = 2 };
struct panel {
	const char *rows[PANEL_ROWS];
	int kind;                   // of the rows' values: a constant
	const double *centre;       // taken from the rows, unless they are FLOAT64
	const double *left, *right; // left starts at the panel's first row, right at column 0
	double *left_sum, *right_sum;
	long ahead; // how far on the next panel lies, in bytes
};

INLINE void panel_step(struct panel p, vec sum[][PANEL_COLUMNS], long j, int width, int columns, int products) {
	vec a[PANEL_ROWS];
	EACH(m, PANEL_ROWS)
		if (p.kind != FLOAT64) // What lies past the width meets the padding of the packed operand.
			a[m] = load_values(p.rows[m], j, p.kind) - load(p.centre + j);
		else
			a[m] = width == LANES ? load((const double *)p.rows[m] + j) : load_first((const double *)p.rows[m] + j, width);
	// With both products the load units have no time to spare.
	if (products != (FORWARD | BACKWARD))
		EACH(m, PANEL_ROWS) __builtin_prefetch(p.rows[m] + j * width_of(p.kind) + p.ahead);
	EACH(c, columns) {
		long at = j * PANEL_COLUMNS + c * LANES;
		if (products & FORWARD) {
			vec right = load(p.right + at);
			EACH(m, PANEL_ROWS) sum[m][c] = madd(a[m], right, sum[m][c]);
		}
		if (products & BACKWARD) {
			vec total = load(p.right_sum + at);
			EACH(m, PANEL_ROWS) total = madd(a[m], splat(p.left[c * LANES + m]), total);
			store(p.right_sum + at, total);
		}
	}
}

INLINE void panel_tile(struct panel p, long from, long to, int columns, int products) {
	vec sum[PANEL_ROWS][PANEL_COLUMNS];
	EACH(m, PANEL_ROWS) EACH(c, columns) sum[m][c] = splat(0);
	for (; from + LANES <= to; from += LANES) panel_step(p, sum, from, LANES, columns, products);
	if (from < to) panel_step(p, sum, from, to - from, columns, products);
	if (products & FORWARD)
		EACH(c, columns) EACH(m, PANEL_ROWS / 2)
			*(pair *)(p.left_sum + c * LANES + 2 * m) += sum_pair(sum[2 * m][c], sum[2 * m + 1][c]);
}

// Multiplies columns [from, to) of a panel by a group that has the given columns left.
INLINE void multiply_panel(struct panel p, long from, long to, long columns, int products) {
	WITH_CONSTANT(COLUMNS, min(columns, PANEL_COLUMNS), PANEL_COLUMNS, panel_tile(p, from, to, COLUMNS, products))
}

// Both products at once read the triangle once, for two multiplications an entry and column.
KERNEL void NAME(add_symmetric)(double *y, const double *triangle, const double *x, long d, long r,
                                long from, long to) {
	for (long band = from; band < to; band += BLOCK) {
		long length = band + BLOCK;
		const double *rows = triangle + band * length / 2;
		for (long c = 0; c < r; c += PANEL_COLUMNS)
			for (long i = 0; i < BLOCK && band + i < d; i += PANEL_ROWS) {
				long left = packed_at(band + i, c, d), right = packed_at(0, c, d);
				struct panel p = {{0}, FLOAT64, 0, x + left, x + right, y + left, y + right, 0};
				EACH(m, PANEL_ROWS) p.rows[m] = (const char *)(rows + (i + m) * length);
				multiply_panel(p, 0, length, r - c, FORWARD | BACKWARD);
			}
	}
}

// A dense matrix is cut into tiles, so that the thin operand's share stays in cache however long
// the rows are.
enum { DENSE_ROWS = 32, DENSE_COLUMNS = 2048 };

// Multiplies rows [top, bottom) and columns [from, to) of a, adding to sum.
INLINE void multiply_dense(double *sum, const char *a, int kind, const double *centre, const double *thin, long n,
                           long d, long r, long top, long bottom, long from, long to, int product) {
	for (; top < bottom; top += DENSE_ROWS)
		for (long j = from; j < to; j += DENSE_COLUMNS)
			for (long c = 0; c < r; c += PANEL_COLUMNS)
				for (long i = top; i < min(top + DENSE_ROWS, bottom); i += PANEL_ROWS) {
					long left = packed_at(i, c, n), right = packed_at(0, c, d);
					struct panel p = {.kind = kind, .centre = centre, .ahead = PANEL_ROWS * d * width_of(kind)};
					if (product == FORWARD)
						p.left_sum = sum + left, p.right = thin + right;
					else
						p.right_sum = sum + right, p.left = thin + left;
					// A short last panel repeats a row, which meets the padding of the packed operand.
					EACH(m, PANEL_ROWS) p.rows[m] = a + min(i + m, n - 1) * d * width_of(kind);
					multiply_panel(p, j, min(j + DENSE_COLUMNS, to), r - c, product);
				}
}

KERNEL void NAME(add_dense)(double *y, const void *a, int kind, const double *centre, const double *x, long n,
                            long d, long r, long from, long to) {
	WITH_KIND(kind, multiply_dense(y, a, KIND, centre, x, n, d, r, from, to, 0, d, FORWARD))
	if (to == n)
		for (long i = n; i % PANEL_ROWS; i++)
			for (long c = 0; c < r; c++) y[packed_at(i, c, n)] = 0;
}

KERNEL void NAME(add_dense_transposed)(double *z, const void *a, int kind, const double *centre, const double *y,
                                       long n, long d, long r, long from, long to) {
	WITH_KIND(kind, multiply_dense(z, a, KIND, centre, y, n, d, r, 0, n, from, to, BACKWARD))
}
