// Products of blocks of BLOCK columns. A sweep over the rows keeps one vector's width of the small matrix
// in registers.

enum { BASIS_AHEAD = 32 * BLOCK }; // how far ahead to fetch, as a basis seldom fits the cache

KERNEL void NAME(add_block_cross)(double *dst, const double *a, const double *b, long rows) {
	for (int j = 0; j < BLOCK; j += LANES) {
		vec sum[BLOCK];
		EACH(c, BLOCK) sum[c] = load(dst + c * BLOCK + j);
		for (long i = 0; i < rows * BLOCK; i += BLOCK) {
			__builtin_prefetch(a + i + BASIS_AHEAD);
			vec right = load(b + i + j);
			EACH(c, BLOCK) sum[c] = madd(splat(a[i + c]), right, sum[c]);
		}
		EACH(c, BLOCK) store(dst + c * BLOCK + j, sum[c]);
	}
}

KERNEL void NAME(add_block_product)(double *dst, const double *a, const double *m, long rows) {
	for (int j = 0; j < BLOCK; j += LANES) {
		vec right[BLOCK];
		EACH(c, BLOCK) right[c] = load(m + c * BLOCK + j);
		for (long i = 0; i < rows * BLOCK; i += BLOCK) {
			__builtin_prefetch(a + i + BASIS_AHEAD);
			vec sum = load(dst + i + j);
			EACH(c, BLOCK) sum = madd(splat(a[i + c]), right[c], sum);
			store(dst + i + j, sum);
		}
	}
}
