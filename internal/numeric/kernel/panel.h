// A symmetric matrix times a thin one, a panel of up to 4 rows at a time.
//
// Vectors run along the rows of the large matrix, so no lane is wasted whatever r is. For that the
// thin matrix is packed: its columns in groups of PANEL_COLUMNS, and within a group each LANES rows
// transposed, so that a panel reads one stream. Rows are padded with zeros to a multiple of BLOCK.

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

// A panel P takes part in two products with one group of packed columns:
// left_sum += P·right, and right_sum += Pᵀ·left.
struct panel {
	const double *rows[PANEL_ROWS];
	const double *left, *right; // left starts at the panel's first row, right at column 0
	double *left_sum, *right_sum;
};

INLINE void panel_step(struct panel p, vec sum[][PANEL_COLUMNS], long j, int columns) {
	vec a[PANEL_ROWS];
	EACH(m, PANEL_ROWS) a[m] = load(p.rows[m] + j);
	EACH(c, columns) {
		long at = j * PANEL_COLUMNS + c * LANES;
		vec right = load(p.right + at);
		EACH(m, PANEL_ROWS) sum[m][c] = madd(a[m], right, sum[m][c]);
		vec total = load(p.right_sum + at);
		EACH(m, PANEL_ROWS) total = madd(a[m], splat(p.left[c * LANES + m]), total);
		store(p.right_sum + at, total);
	}
}

INLINE void panel_tile(struct panel p, long length, int columns) {
	vec sum[PANEL_ROWS][PANEL_COLUMNS];
	EACH(m, PANEL_ROWS) EACH(c, columns) sum[m][c] = splat(0);
	for (long j = 0; j < length; j += LANES) panel_step(p, sum, j, columns);
	EACH(c, columns) EACH(m, PANEL_ROWS / 2)
		*(pair *)(p.left_sum + c * LANES + 2 * m) += sum_pair(sum[2 * m][c], sum[2 * m + 1][c]);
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
				struct panel p = {{0}, x + left, x + right, y + left, y + right};
				EACH(m, PANEL_ROWS) p.rows[m] = rows + (i + m) * length;
				WITH_CONSTANT(COLUMNS, min(r - c, PANEL_COLUMNS), PANEL_COLUMNS, panel_tile(p, length, COLUMNS))
			}
	}
}
