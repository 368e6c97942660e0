// The kernel of matrix completion (completion.h), as Go sees it.
#pragma once

#include "kernel.h"

// A lane is a data column's place in a batch (see batch.go). An unused lane has column -1.
struct lane {
	long start; // of its values
	int32_t column, length;
};

// Limits on the estimated condition number of a column's normal equations. Above the first, a step
// of iterative refinement wins back the digits lost by squaring x_Ω; above the second it cannot.
#define REFINE_ABOVE 1e3
#define GIVE_UP_ABOVE 1e11

// Rows of x and grad are padded to a multiple of ROW_UNIT.
// SEGMENT entries of each column are gathered at a time, or r if that is more.
// Rows are prefetched AHEAD entries early, so index must have as many more for each lane.
enum { ROW_UNIT = 4, SEGMENT = 768, AHEAD = 10 };

// The number of vectors of scratch that fit_batches needs, given the longest column.
static inline long fit_scratch(long r, long longest) {
	long segment = r > SEGMENT ? r : SEGMENT, entries = longest < segment ? longest : segment;
	long stride = r + ROW_UNIT;
	return r * r + stride + 4 * r + entries * (3 + stride);
}

// Fits the columns of count lanes: writes their v, adds to grad and returns their loss. Columns that
// are too ill-conditioned are left out and listed in hard, followed by -1. ridges is null, or
// replaces ridge: r constants, then r amounts for each entry. If shifted, x has a further column, whose
// coefficient is 1. slack is null, or gets 1 less the leverage of each entry. scales is null, or
// multiplies the residual of each entry. large says that x outgrows a core's cache.
DISPATCH(avx512, double, fit_batches,
         (double *grad, double *v, double *slack, int32_t *hard, double *scratch, const double *x, long r,
          double ridge, const double *ridges, bool shifted, const struct lane *lanes, long count,
          const int32_t *index, const double *values, const double *scales, bool large),
         (grad, v, slack, hard, scratch, x, r, ridge, ridges, shifted, lanes, count, index, values, scales, large))
