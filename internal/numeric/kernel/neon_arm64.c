// The kernels for NEON: 32 registers of 2 doubles. avx512_amd64.c describes the operations.

#include <arm_neon.h>

#ifdef __clang__
#define TARGET "neon"
#else
#define TARGET "+simd"
#endif
#define NAME(name) name##_neon
#include "vector.h"

typedef float64x2_t vec;
enum { LANES = 2, PANEL_COLUMNS = 5, NORMAL_TILE = 4 };

INLINE vec splat(double x) { return vdupq_n_f64(x); }
INLINE vec load(const double *p) { return vld1q_f64(p); }
INLINE void store(double *p, vec x) { vst1q_f64(p, x); }
INLINE vec load_floats(const float *p) { return vcvt_f64_f32(vld1_f32(p)); }
INLINE vec madd(vec a, vec b, vec c) { return vfmaq_f64(c, a, b); }
INLINE vec msub(vec a, vec b, vec c) { return vfmsq_f64(c, a, b); }

INLINE vec load_first(const double *p, int n) { return n == LANES ? load(p) : (vec){n ? p[0] : 0, 0}; }

INLINE void store_first(double *p, vec x, int n) {
	if (n == LANES) return store(p, x);
	if (n) p[0] = x[0];
}

INLINE pair sum_pair(vec a, vec b) { return (pair)vpaddq_f64(a, b); }

INLINE void load_transposed(vec out[4], const double *const rows[LANES], long at) {
	EACH(half, 2) {
		vec first = load(rows[0] + at + 2 * half), second = load(rows[1] + at + 2 * half);
		out[2 * half] = vzip1q_f64(first, second);
		out[2 * half + 1] = vzip2q_f64(first, second);
	}
}

typedef struct {
	vec low, high;
} quad;
INLINE quad make_quad(double a, double b, double c, double d) { return (quad){{a, b}, {c, d}}; }

INLINE void add_quad(double *p, double weight, quad x) {
	store(p, madd(splat(weight), x.low, load(p)));
	store(p + 2, madd(splat(weight), x.high, load(p + 2)));
}

#include "kernels.h"

// Only the byte kernels may use the dot product: the rest also run on processors without it.
#undef TARGET
#ifdef __clang__
#define TARGET "dotprod"
#else
#define TARGET "arch=armv8.2-a+dotprod"
#endif

// A word holds 4 bytes, and both factors are unsigned.
typedef int32x4_t ivec;
enum { DEPTH = 4, OFFSET = 0, BYTE_TILE_ROWS = 4, BYTE_TILE_VECTORS = 4 };

INLINE ivec splat_word(int32_t x) { return vdupq_n_s32(x); }
INLINE ivec add_words(ivec a, ivec b) { return vaddq_s32(a, b); }
INLINE ivec less_offset(ivec x) { return x; }

INLINE ivec widen(const uint8_t *p) {
	uint32_t bytes;
	memcpy(&bytes, p, sizeof bytes);
	return vreinterpretq_s32_u32(vmovl_u16(vget_low_u16(vmovl_u8(vcreate_u8(bytes)))));
}

// In assembly because the intrinsic is declared differently by each compiler.
INLINE ivec add_products(ivec sum, ivec a, ivec b) {
	__asm__("udot %0.4s, %1.16b, %2.16b" : "+w"(sum) : "w"(a), "w"(b));
	return sum;
}

INLINE vec low_doubles(ivec x) { return vcvtq_f64_s64(vmovl_s32(vget_low_s32(x))); }
INLINE vec high_doubles(ivec x) { return vcvtq_f64_s64(vmovl_high_s32(x)); }

#include "gram.h"
