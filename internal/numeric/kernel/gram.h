// The exact Gram matrix of bytes.
//
// A 32-bit word holds one column of DEPTH consecutive rows, which one instruction multiplies and
// sums. The words are packed in strips, each one vector of columns wide and all the rows long.

enum { WORDS = 2 * LANES };

// In vectors. It is odd, so that the strips do not compete for the same cache sets.
static inline long strip_length(long n) { return ceil_div(n, DEPTH) | 1; }

// Scratch holds a sum and then the words, for each column.
KERNEL long NAME(byte_scratch)(long n, long to) { return to * (1 + strip_length(n)) / 2; }

INLINE ivec pack_words(int32_t *sums, const uint8_t *rows, long stride) {
	ivec words = {0}, sum;
	memcpy(&sum, sums, sizeof sum);
	EACH(k, DEPTH) {
		ivec row = widen(rows + k * stride);
		words |= row << (k * 32 / DEPTH);
		sum = add_words(sum, row);
	}
	memcpy(sums, &sum, sizeof sum);
	return words;
}

// Packs and sums the first width columns, of which those past d are zero.
INLINE void pack_bytes(int32_t *words, int32_t *sums, const uint8_t *rows, long n, long d, long width) {
	memset(sums, 0, width * sizeof *sums);
	for (long i = 0; i < n; i += DEPTH) {
		ivec *to = (ivec *)words + i / DEPTH;
		for (long j = 0; j < width; j += WORDS, to += strip_length(n)) {
			if (i + DEPTH <= n && j + WORDS <= d) {
				*to = pack_words(sums + j, rows + i * d + j, d);
				continue;
			}
			uint8_t edge[DEPTH * WORDS] = {0};
			for (long k = 0; k < min(DEPTH, n - i) && j < d; k++)
				memcpy(edge + k * WORDS, rows + (i + k) * d + j, min(WORDS, d - j));
			*to = pack_words(sums + j, edge, WORDS);
		}
	}
}

// Adds the tile whose corner is entry (i, j) of c.
INLINE void byte_tile(double *c, long stride, const int32_t *words, const int32_t *sums, long n, long i,
                      long j, int vectors) {
	long strip = strip_length(n);
	const int32_t *left = words + i / WORDS * WORDS * strip + i % WORDS;
	const ivec *right = (const ivec *)words + j / WORDS * strip;
	c += i * stride + j;

	// Σ ab = OFFSET Σ a + Σ a(b - OFFSET)
	ivec sum[BYTE_TILE_ROWS][BYTE_TILE_VECTORS], b[BYTE_TILE_VECTORS];
	EACH(m, BYTE_TILE_ROWS) EACH(v, vectors) sum[m][v] = splat_word(OFFSET * sums[i + m]);
	EACH(m, BYTE_TILE_ROWS) EACH(v, 2 * vectors) __builtin_prefetch(c + m * stride + v * LANES, 1, 2);
	for (long k = 0; k < ceil_div(n, DEPTH); k++) {
		EACH(v, vectors) b[v] = less_offset(right[v * strip + k]);
		EACH(m, BYTE_TILE_ROWS) {
			ivec a = splat_word(left[k * WORDS + m]);
			EACH(v, vectors) sum[m][v] = add_products(sum[m][v], a, b[v]);
		}
	}
	EACH(m, BYTE_TILE_ROWS) EACH(v, vectors) {
		double *to = c + m * stride + v * WORDS;
		store(to, load(to) + low_doubles(sum[m][v]));
		store(to + LANES, load(to + LANES) + high_doubles(sum[m][v]));
	}
}

// The strips of this many rows of c stay in the second-level cache while the others pass by.
enum { BYTE_BLOCK = 192 };

// Each band packs for itself, which costs less than fetching the words from another core's cache.
KERNEL void NAME(add_byte_band)(double *c, long stride, double *sums, double *scratch, const uint8_t *a, long n,
                                long d, long from, long to) {
	int32_t *own_sums = (int32_t *)scratch, *words = own_sums + to;
	pack_bytes(words, own_sums, a, n, d, to);
	for (long j = from; j < min(to, d); j++) sums[j] += own_sums[j];
	for (; from < to; from += BYTE_BLOCK)
		for (long j = 0, end = min(from + BYTE_BLOCK, to); j < end; j += BYTE_TILE_VECTORS * WORDS)
			for (long i = from > j ? from : j; i < end; i += BYTE_TILE_ROWS)
				WITH_CONSTANT(VECTORS, min((i - j) / WORDS + 1, BYTE_TILE_VECTORS), BYTE_TILE_VECTORS,
				              byte_tile(c, stride, words, own_sums, n, i, j, VECTORS))
}
