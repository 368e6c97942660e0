// The kernels for AVX-512: 32 registers of 8 doubles.

#define TARGET "avx2,fma,avx512f,avx512dq,avx512vl"
#define NAME(name) name##_avx512
#include "vector.h"

typedef __m512d vec;
enum { LANES = 8, PANEL_COLUMNS = 5, NORMAL_TILE = 5 };

INLINE vec splat(double x) { return _mm512_set1_pd(x); }
INLINE vec load(const double *p) { return _mm512_loadu_pd(p); }
INLINE void store(double *p, vec x) { _mm512_storeu_pd(p, x); }
INLINE vec load_floats(const float *p) { return _mm512_cvtps_pd(_mm256_loadu_ps(p)); }
INLINE vec madd(vec a, vec b, vec c) { return _mm512_fmadd_pd(a, b, c); }  // c + ab
INLINE vec msub(vec a, vec b, vec c) { return _mm512_fnmadd_pd(a, b, c); } // c - ab

// These touch only the first n ≤ LANES values in memory. The other lanes load as zero.
INLINE vec load_first(const double *p, int n) { return _mm512_maskz_loadu_pd((1 << n) - 1, p); }
INLINE void store_first(double *p, vec x, int n) { _mm512_mask_storeu_pd(p, (1 << n) - 1, x); }

// Returns the sum of a's lanes and the sum of b's.
INLINE pair sum_pair(vec a, vec b) {
	vec pairs = _mm512_unpacklo_pd(a, b) + _mm512_unpackhi_pd(a, b);
	__m256d half = _mm512_castpd512_pd256(pairs) + _mm512_extractf64x4_pd(pairs, 1);
	return _mm256_castpd256_pd128(half) + _mm256_extractf128_pd(half, 1);
}

// Sets lane l of out[c] to rows[l][at + c].
INLINE void load_transposed(vec out[4], const double *const rows[LANES], long at) {
	vec both[4];
	EACH(k, 4) {
		int l = k + (k & 2);
		vec low = _mm512_castpd256_pd512(_mm256_loadu_pd(rows[l] + at));
		both[k] = _mm512_insertf64x4(low, _mm256_loadu_pd(rows[l + 2] + at), 1);
	}
	vec even[2] = {_mm512_unpacklo_pd(both[0], both[1]), _mm512_unpacklo_pd(both[2], both[3])};
	vec odd[2] = {_mm512_unpackhi_pd(both[0], both[1]), _mm512_unpackhi_pd(both[2], both[3])};
	out[0] = _mm512_shuffle_f64x2(even[0], even[1], 0x88);
	out[1] = _mm512_shuffle_f64x2(odd[0], odd[1], 0x88);
	out[2] = _mm512_shuffle_f64x2(even[0], even[1], 0xdd);
	out[3] = _mm512_shuffle_f64x2(odd[0], odd[1], 0xdd);
}

#include "kernels.h"

// Only the byte kernels may use VNNI: the rest also run on processors without it.
#undef TARGET
#define TARGET "avx2,fma,avx512f,avx512dq,avx512vl,avx512vnni"

// A word holds 4 bytes. VNNI takes one factor signed, so OFFSET is subtracted from that one.
typedef __m512i ivec;
enum { DEPTH = 4, OFFSET = 128, BYTE_TILE_ROWS = 8, BYTE_TILE_VECTORS = 3 };

INLINE ivec splat_word(int32_t x) { return _mm512_set1_epi32(x); }
INLINE ivec widen(const uint8_t *p) { return _mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)p)); }
INLINE ivec add_words(ivec a, ivec b) { return _mm512_add_epi32(a, b); }
INLINE ivec less_offset(ivec x) { return x ^ _mm512_set1_epi8(-OFFSET); }

// In assembly because GCC 12 copies the accumulator around the intrinsic, and spills.
INLINE ivec add_products(ivec sum, ivec a, ivec b) {
	__asm__("vpdpbusd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
	return sum;
}

INLINE vec low_doubles(ivec x) { return _mm512_cvtepi32_pd(_mm512_castsi512_si256(x)); }
INLINE vec high_doubles(ivec x) { return _mm512_cvtepi32_pd(_mm512_extracti64x4_epi64(x, 1)); }

#include "gram.h"
