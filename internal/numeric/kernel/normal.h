// Small normal equations, one system in each lane. Every step is then the scalar algorithm on
// vectors, with no shuffle or idle lane whatever the size. normal.go is the scalar twin.

typedef int64_t mask __attribute__((vector_size(sizeof(vec))));

INLINE vec keep(vec x, mask where) { return (vec)((mask)x & where); }

// A tall matrix Z, and a right-hand side b with an entry for each of its rows.
struct tall {
	vec *z, *b;
	long rows, columns, stride;
};

// Adds a tile of ZᵀZ at (i, j) to g. A diagonal tile, being half empty, also adds its part of Zᵀb to h.
INLINE void normal_tile(vec *g, vec *h, struct tall t, long i, long j, int rows, bool diagonal) {
	vec sum[NORMAL_TILE][NORMAL_TILE], side[NORMAL_TILE], right[NORMAL_TILE];
	g += i * t.columns + j;
	EACH(m, rows) {
		EACH(n, diagonal ? m + 1 : NORMAL_TILE) sum[m][n] = g[m * t.columns + n];
		if (diagonal) side[m] = h[i + m];
	}
	for (long k = 0; k < t.rows; k++) {
		const vec *row = t.z + k * t.stride;
		EACH(n, diagonal ? rows : NORMAL_TILE) right[n] = row[j + n];
		EACH(m, rows) {
			vec left = diagonal ? right[m] : row[i + m];
			EACH(n, diagonal ? m + 1 : NORMAL_TILE) sum[m][n] = madd(left, right[n], sum[m][n]);
			if (diagonal) side[m] = madd(left, t.b[k], side[m]);
		}
	}
	EACH(m, rows) {
		EACH(n, diagonal ? m + 1 : NORMAL_TILE) g[m * t.columns + n] = sum[m][n];
		if (diagonal) h[i + m] = side[m];
	}
}

// Sets the lower triangle of g (n x n) to a diagonal matrix, and h to 0.
INLINE void start_normal(vec *g, vec *h, long n, const vec *diagonal) {
	for (long i = 0; i < n; i++) {
		for (long j = 0; j < i; j++) g[i * n + j] = splat(0);
		g[i * n + i] = diagonal[i];
		h[i] = splat(0);
	}
}

// Adds ZᵀZ to the lower triangle of g, and Zᵀb to h.
INLINE void add_normal(vec *g, vec *h, struct tall t) {
	for (long i = 0; i < t.columns; i += NORMAL_TILE)
		WITH_CONSTANT(ROWS, min(t.columns - i, NORMAL_TILE), NORMAL_TILE, {
			for (long j = 0; j < i; j += NORMAL_TILE) normal_tile(g, h, t, i, j, ROWS, false);
			normal_tile(g, h, t, i, i, ROWS, true);
		})
}

// Overwrites g (n x n) with L below the diagonal and D⁻¹ on it, where g = L D Lᵀ, and returns an
// estimate of its condition number, as column.factor does: NaN if a pivot is not positive.
INLINE vec factor(vec *g, vec *probe, long n) {
	vec trace = {0}, growth = {0};
	mask failed = {0};
	for (long j = 0; j < n; j++) {
		// Row j holds L·D until now.
		vec *row = g + j * n, pivot = row[j], sum = {0};
		trace += pivot;
		for (long k = 0; k < j; k++) {
			vec l = row[k] * g[k * n + k];
			pivot = msub(l, row[k], pivot);
			sum = madd(l, probe[k], sum);
			row[k] = l;
		}
		row[j] = 1 / pivot;
		failed |= ~(mask)(pivot > 0);
		probe[j] = -(sum + (vec)((mask)keep(sum, (mask)splat(-0.0)) | (mask)splat(1)));
		growth = madd(probe[j] * probe[j], row[j], growth);
		for (long i = j + 1; i < n; i++) {
			vec entry = g[i * n + j];
			for (long k = 0; k < j; k++) entry = msub(g[i * n + k], row[k], entry);
			g[i * n + j] = entry;
		}
	}
	return (vec)((mask)(growth * trace * (1.0 / n)) | failed);
}

// Returns hᵀg⁻¹h, given the factors of g, and destroys h.
INLINE vec inverse_form(vec *h, const vec *g, long n) {
	vec form = {0};
	for (long i = 0; i < n; i++) {
		vec sum = h[i];
		for (long k = 0; k < i; k++) sum = msub(g[i * n + k], h[k], sum);
		h[i] = sum;
		form = madd(sum * sum, g[i * n + i], form);
	}
	return form;
}

// Overwrites h with g⁻¹h, given the factors of g.
INLINE void substitute(vec *h, const vec *g, long n) {
	for (long i = 1; i < n; i++) {
		vec sum = h[i];
		for (long k = 0; k < i; k++) sum = msub(g[i * n + k], h[k], sum);
		h[i] = sum;
	}
	for (long i = n - 1; i >= 0; i--) {
		vec sum = h[i] * g[i * n + i];
		for (long k = n - 1; k > i; k--) sum = msub(g[k * n + i], h[k], sum);
		h[i] = sum;
	}
}

// Adds to each of count entries of dst the product of u with a line of z: entry k of line i is
// z[i·across + k·along]. Lines go four at a time, to hide the latency of each sum.
INLINE void add_lines(vec *dst, long count, const vec *z, long across, long along, const vec *u, long n) {
	for (long i = 0; i < count; i += 4)
		WITH_CONSTANT(LINES, min(count - i, 4), 4, {
			vec sum[4];
			EACH(m, LINES) sum[m] = dst[i + m];
			for (long k = 0; k < n; k++) EACH(m, LINES) sum[m] = madd(z[(i + m) * across + k * along], u[k], sum[m]);
			EACH(m, LINES) dst[i + m] = sum[m];
		})
}

// dst += Z u
static KERNEL void add_times(vec *dst, struct tall t, const vec *u) {
	add_lines(dst, t.rows, t.z, t.stride, 1, u, t.columns);
}

// dst += Zᵀ u
static KERNEL void add_transposed_times(vec *dst, struct tall t, const vec *u) {
	add_lines(dst, t.columns, t.z, 1, t.stride, u, t.rows);
}
