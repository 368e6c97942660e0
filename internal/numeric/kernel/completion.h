// The least-squares fits of matrix completion, a batch of LANES data columns at a time.
//
// The rows x_Ω of a batch are gathered and transposed once, so that each lane holds one column's
// problem. The normal equations, the residual and the gradient then all come from that copy.

#include <math.h>

#include "fit.h"
#include "normal.h"

struct batch {
	const struct lane *lanes;
	const int32_t *index; // entry e of lane l at e·LANES + l
	const double *values, *scales, *x, *ridges;
	double *grad, *slack, ridge;
	long r, stride, length; // stride of x and grad; length of the longest column
	bool shifted, large;
	mask solved;
	vec lengths;
	vec *g, *v, *step, *y, *probe, *diagonal, *a, *scale, *residual, *z;
};

// Copies to dst what an array holds for entries [from, from + n) of the columns, with zeros past their ends.
INLINE void load_entries(vec *dst, const struct batch *b, const double *array, long from, long n) {
	const double *lines[LANES];
	EACH(l, LANES) lines[l] = array + b->lanes[l].start + from;
	long e = 0, shortest = min(b->lanes[LANES - 1].length - from, n);
	for (; e + ROW_UNIT <= shortest; e += ROW_UNIT) load_transposed(dst + e, lines, e);
	for (; e < n; e++) {
		vec entries = {0};
		EACH(l, LANES) entries[l] = from + e < b->lanes[l].length ? lines[l][e] : 0;
		dst[e] = entries;
	}
}

// The rows of a large x are too scattered for the processor to foresee, as are those of the gradient.
INLINE void prefetch_rows(const struct batch *b, const int32_t *index) {
	enum { LINE = 8 };
	for (long c = 0; c < b->stride; c += LINE)
		EACH(l, LANES) {
			__builtin_prefetch(b->x + index[l] * b->stride + c, 0, 2);
			__builtin_prefetch(b->grad + index[l] * b->stride + c, 1, 2);
		}
}

// Copies entries [from, from + n) of the columns to a, and their rows of x to z: entry e and column
// c of x go to z[e·across + c·along]. Each is multiplied by its scale, which is 0 past a column's end.
INLINE void gather(struct batch *b, long from, long n, long across, long along) {
	const double *x = b->x;
	const int32_t *index = b->index + from * LANES;
	vec *z = b->z, *a = b->a;
	long stride = b->stride;
	for (long e = 0; e < n; e++) {
		if (b->large) prefetch_rows(b, index + (e + AHEAD) * LANES);
		const double *rows[LANES];
		EACH(l, LANES) rows[l] = x + index[e * LANES + l] * stride;
		for (long c = 0; c < stride; c += ROW_UNIT) {
			vec columns[ROW_UNIT];
			load_transposed(columns, rows, c);
			EACH(k, ROW_UNIT) z[e * across + (c + k) * along] = columns[k];
		}
	}

	load_entries(a, b, b->values, from, n);
	long e = b->lanes[LANES - 1].length - from; // the first entry whose scale is not 1
	if (b->scales) load_entries(b->scale, b, b->scales, from, n);
	for (e = b->scales || e < 0 ? 0 : e; e < n; e++) {
		vec scale = b->scales ? b->scale[e] : keep(splat(1), (mask)(splat(from + e) < b->lengths));
		a[e] *= scale;
		for (long c = 0; c < stride; c++) z[e * across + c * along] *= scale;
	}
	if (b->shifted)
		for (e = 0; e < n; e++) a[e] -= z[e * across + b->r * along];
}

enum { SCATTER_UNITS = 4 };

// Scatters the given units of each row from column c on.
INLINE void scatter_strip(const struct batch *b, const int32_t *index, long n, long c, int units) {
	quad v[LANES][SCATTER_UNITS];
	EACH(u, units) {
		const vec *part = b->v + c + u * ROW_UNIT;
		EACH(l, LANES) v[l][u] = make_quad(part[0][l], part[1][l], part[2][l], part[3][l]);
	}
	double *grad = b->grad + c;
	long stride = b->stride;
	for (const vec *residual = b->residual; n > 0; n--, residual++, index += LANES) {
		EACH(l, LANES) {
			double *row = grad + index[l] * stride, weight = ((const double *)residual)[l];
			EACH(u, units) add_quad(row + u * ROW_UNIT, weight, v[l][u]);
		}
	}
}

// Adds residual·vᵀ to the gradient for entries [from, from + n), and returns the squared residuals.
// A lane that was not solved has v = 0, and adds nothing.
static KERNEL vec scatter(const struct batch *b, long from, long n) {
	vec loss = {0};
	for (long e = 0; e < n; e++) loss = madd(b->residual[e], b->residual[e], loss);
	for (long e = 0; b->scales && e < n; e++) b->residual[e] *= b->scale[e];
	for (long c = 0; c < b->stride; c += SCATTER_UNITS * ROW_UNIT)
		WITH_CONSTANT(UNITS, min((b->stride - c) / ROW_UNIT, SCATTER_UNITS), SCATTER_UNITS,
		              scatter_strip(b, b->index + from * LANES, n, c, UNITS))
	return keep(loss, b->solved);
}

// Factors g, notes which lanes can be solved, and reports whether any of those needs refinement.
static KERNEL bool factor_batch(struct batch *b, long n) {
	vec condition = factor(b->g, b->probe, n);
	b->solved = (mask)(condition < GIVE_UP_ABOVE);
	mask doubtful = b->solved & (mask)(condition > REFINE_ABOVE);
	int64_t any = 0;
	EACH(l, LANES) any |= doubtful[l];
	return any;
}

// Returns the segment of x_Ω that starts at entry from. A sole segment is gathered only once.
static KERNEL struct tall segment(struct batch *b, long from, bool first_pass) {
	long n = min(b->length - from, SEGMENT);
	if (first_pass || b->length > SEGMENT) gather(b, from, n, b->stride, 1);
	return (struct tall){b->z, b->a, n, b->r, b->stride};
}

INLINE void find_residual(struct batch *b, struct tall t) {
	for (long e = 0; e < t.rows; e++) b->residual[e] = -t.b[e];
	add_times(b->residual, t, b->v);
}

INLINE void store_slack(struct batch *b, long e, vec slack) {
	EACH(l, LANES) if (e < b->lanes[l].length) b->slack[b->lanes[l].start + e] = slack[l];
}

// For columns of more than r entries: (x_Ωᵀx_Ω + ridge) v = x_Ωᵀa.
INLINE vec fit_primal(struct batch *b) {
	long r = b->r;
	for (long c = 0; b->ridges && c < r; c++) b->diagonal[c] = b->ridges[c] + b->lengths * b->ridges[r + c];
	start_normal(b->g, b->v, r, b->diagonal);
	for (long e = 0; e < b->length; e += SEGMENT) add_normal(b->g, b->v, segment(b, e, true));
	bool refine = factor_batch(b, r);
	substitute(b->v, b->g, r);
	if (refine) {
		for (long c = 0; c < r; c++) b->step[c] = b->diagonal[c] * b->v[c];
		for (long e = 0; e < b->length; e += SEGMENT) {
			struct tall t = segment(b, e, false);
			find_residual(b, t);
			add_transposed_times(b->step, t, b->residual);
		}
		substitute(b->step, b->g, r);
		for (long c = 0; c < r; c++) b->v[c] -= b->step[c];
	}
	for (long c = 0; c < r; c++) b->v[c] = keep(b->v[c], b->solved);
	if (b->shifted) b->v[r] = keep(splat(1), b->solved);

	vec loss = {0};
	for (long e = 0; e < b->length; e += SEGMENT) {
		struct tall t = segment(b, e, false);
		find_residual(b, t);
		loss += scatter(b, e, t.rows);
		for (long k = 0; b->slack && k < t.rows; k++) store_slack(b, e + k, 1 - inverse_form(t.z + k * t.stride, b->g, r));
	}
	return loss;
}

// Divides line c of z, of the given length, by the root of coefficient c's ridge. The ridge is then 1.
INLINE void divide_by_roots(vec *z, long length, const struct batch *b) {
	for (long c = 0; c < b->r; c++) {
		double weight = 1 / sqrt(b->ridges[c] + b->length * b->ridges[b->r + c]);
		for (long e = 0; e < length; e++) z[c * length + e] *= weight;
	}
}

// For columns of n ≤ r entries each: (x_Ω x_Ωᵀ + ridge) y = a and v = x_Ωᵀy. The residual is then
// -ridge·y, so without a ridge it is exactly 0, however large v is.
INLINE vec fit_dual(struct batch *b) {
	long r = b->r, n = b->length;
	gather(b, 0, n, 1, n);
	struct tall t = {b->z, b->v, r, n, n}; // Zᵀb is not wanted
	for (long c = 0; c < r; c++) b->v[c] = splat(0);
	if (b->ridges) divide_by_roots(b->z, n, b);
	for (long e = 0; e < n; e++) b->diagonal[e] = splat(b->ridge);
	start_normal(b->g, b->y, n, b->diagonal);
	add_normal(b->g, b->y, t);
	bool refine = factor_batch(b, n);
	for (long e = 0; e < n; e++) b->y[e] = b->a[e];
	substitute(b->y, b->g, n);
	add_times(b->v, t, b->y);
	if (refine) {
		for (long e = 0; e < n; e++) b->step[e] = b->ridge * b->y[e] - b->a[e];
		add_transposed_times(b->step, t, b->v);
		substitute(b->step, b->g, n);
		for (long e = 0; e < n; e++) b->step[e] = -b->step[e], b->y[e] += b->step[e];
		add_times(b->v, t, b->step);
	}
	for (long c = 0; c < r; c++) b->v[c] = keep(b->v[c], b->solved);
	if (b->ridges) divide_by_roots(b->v, 1, b);
	if (b->shifted) b->v[r] = keep(splat(1), b->solved);

	for (long e = 0; b->slack && e < n; e++) {
		for (long k = 0; k < n; k++) b->step[k] = splat(k == e);
		store_slack(b, e, b->ridge * inverse_form(b->step, b->g, n));
	}

	if (b->ridge == 0) return splat(0);
	for (long e = 0; e < n; e++) b->residual[e] = keep(-b->ridge * b->y[e], b->solved);
	return scatter(b, 0, n);
}

// Sorting by length leaves a batch's values scattered, which the processor cannot foresee.
INLINE void prefetch_batch(const struct lane *lanes, const double *values) {
	enum { LINE = 8, ENOUGH = 12 * LINE };
	for (long l = 0; l < LANES; l++)
		for (long e = 0; e < min(lanes[l].length, ENOUGH) + LINE - 1; e += LINE)
			__builtin_prefetch(values + lanes[l].start + e, 0, 2);
}

KERNEL double NAME(fit_batches)(double *grad, double *v, double *slack, int32_t *hard, double *scratch,
                                const double *x, long r, double ridge, const double *ridges, bool shifted,
                                const struct lane *lanes, long count, const int32_t *index, const double *values,
                                const double *scales, bool large) {
	struct batch b = {lanes, index, values, scales, x, ridges, grad, slack, ridges ? 1 : ridge, r};
	b.shifted = shifted, b.large = large;
	b.stride = round_up(r + shifted, ROW_UNIT);
	long entries = count ? min(lanes[0].length, r > SEGMENT ? r : SEGMENT) : 0;
	b.g = (vec *)scratch;
	b.v = b.g + r * r;
	b.step = b.v + b.stride;
	b.y = b.step + r;
	b.probe = b.y + r;
	b.diagonal = b.probe + r;
	b.a = b.diagonal + r;
	b.scale = b.a + entries;
	b.residual = b.scale + entries;
	b.z = b.residual + entries;
	for (long c = r; c < b.stride; c++) b.v[c] = splat(0);
	for (long c = 0; c < r; c++) b.diagonal[c] = splat(ridge);

	vec loss = {0};
	for (; count > 0; count -= LANES, b.lanes += LANES, b.index += b.length * LANES) {
		if (count > LANES) prefetch_batch(b.lanes + LANES, values);
		b.length = b.lanes[0].length;
		EACH(l, LANES) b.lengths[l] = b.lanes[l].length;
		loss += b.length > r ? fit_primal(&b) : fit_dual(&b);
		for (long l = 0; l < LANES && b.lanes[l].column >= 0; l++) {
			double *to = v + b.lanes[l].column * r;
			for (long c = 0; c < r; c++) to[c] = b.v[c][l];
			if (!b.solved[l]) *hard++ = b.lanes[l].column;
		}
	}
	*hard = -1;
	return sum_pair(loss, loss)[0];
}
