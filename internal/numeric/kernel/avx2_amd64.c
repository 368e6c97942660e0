// The kernels for AVX2: 16 registers of 4 doubles. avx512_amd64.c describes the operations.

#define TARGET "avx2,fma"
#define NAME(name) name##_avx2
#include "vector.h"

typedef __m256d vec;
enum { LANES = 4, PANEL_COLUMNS = 2, NORMAL_TILE = 3 };

INLINE vec splat(double x) { return _mm256_set1_pd(x); }
INLINE vec load(const double *p) { return _mm256_loadu_pd(p); }
INLINE void store(double *p, vec x) { _mm256_storeu_pd(p, x); }
INLINE vec load_floats(const float *p) { return _mm256_cvtps_pd(_mm_loadu_ps(p)); }
INLINE vec madd(vec a, vec b, vec c) { return _mm256_fmadd_pd(a, b, c); }
INLINE vec msub(vec a, vec b, vec c) { return _mm256_fnmadd_pd(a, b, c); }

INLINE vec load_first(const double *p, int n) {
	return _mm256_maskload_pd(p, _mm256_cmpgt_epi64(_mm256_set1_epi64x(n), _mm256_setr_epi64x(0, 1, 2, 3)));
}

// Branches, because AMD's masked AVX2 store is microcoded.
INLINE void store_first(double *p, vec x, int n) {
	if (n == LANES) return store(p, x);
	__m128d rest = _mm256_castpd256_pd128(x);
	if (n & 2) {
		_mm_storeu_pd(p, rest);
		rest = _mm256_extractf128_pd(x, 1);
	}
	if (n & 1) p[n - 1] = rest[0];
}

INLINE pair sum_pair(vec a, vec b) {
	vec pairs = _mm256_unpacklo_pd(a, b) + _mm256_unpackhi_pd(a, b);
	return _mm256_castpd256_pd128(pairs) + _mm256_extractf128_pd(pairs, 1);
}

INLINE vec load_halves(const double *low, const double *high) {
	return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(low)), _mm_loadu_pd(high), 1);
}

INLINE void load_transposed(vec out[4], const double *const rows[LANES], long at) {
	EACH(half, 2) {
		vec even = load_halves(rows[0] + at + 2 * half, rows[2] + at + 2 * half);
		vec odd = load_halves(rows[1] + at + 2 * half, rows[3] + at + 2 * half);
		out[2 * half] = _mm256_unpacklo_pd(even, odd);
		out[2 * half + 1] = _mm256_unpackhi_pd(even, odd);
	}
}

#include "kernels.h"

// A word holds 2 bytes, widened to 16 bits: AVX2's product of bytes would saturate.
typedef __m256i ivec;
enum { DEPTH = 2, OFFSET = 0, BYTE_TILE_ROWS = 4, BYTE_TILE_VECTORS = 2 };

INLINE ivec splat_word(int32_t x) { return _mm256_set1_epi32(x); }
INLINE ivec widen(const uint8_t *p) { return _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)p)); }
INLINE ivec add_words(ivec a, ivec b) { return _mm256_add_epi32(a, b); }
INLINE ivec less_offset(ivec x) { return x; }

INLINE ivec add_products(ivec sum, ivec a, ivec b) {
	__asm__("vpaddd %1, %0, %0" : "+x"(sum) : "x"(_mm256_madd_epi16(a, b)));
	return sum;
}

INLINE vec low_doubles(ivec x) { return _mm256_cvtepi32_pd(_mm256_castsi256_si128(x)); }
INLINE vec high_doubles(ivec x) { return _mm256_cvtepi32_pd(_mm256_extracti128_si256(x, 1)); }

#include "gram.h"
