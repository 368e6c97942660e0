// Reading the arrays of values.go, whose kind must be a constant where these are called.
#pragma once

// Runs the statement with the constant KIND equal to kind.
#define WITH_KIND(kind, ...) WITH_CONSTANT(KIND, kind, FLOAT64, __VA_ARGS__)

static inline long width_of(int kind) { return kind <= INT8 ? 1 : kind <= INT16 ? 2 : kind == FLOAT32 ? 4 : 8; }

INLINE double value_at(const void *values, long at, int kind) {
	switch (kind) {
	case UINT8: return ((const uint8_t *)values)[at];
	case INT8: return ((const int8_t *)values)[at];
	case UINT16: return ((const uint16_t *)values)[at];
	case INT16: return ((const int16_t *)values)[at];
	case FLOAT32: return ((const float *)values)[at];
	default: return ((const double *)values)[at];
	}
}

// Loads LANES values. In assembly, one spelling serves both vector widths.
INLINE vec load_values(const void *values, long at, int kind) {
	if (kind == FLOAT64) return load((const double *)values + at);
	vec wide;
#ifdef __x86_64__
	int32_t words __attribute__((vector_size(4 * LANES)));
#define CONVERT(instruction, to, type) \
	__asm__(instruction " %1, %0" : "=v"(to) : "m"(*(const type(*)[LANES])((const type *)values + at)))
	switch (kind) {
	case UINT8: CONVERT("vpmovzxbd", words, uint8_t); break;
	case INT8: CONVERT("vpmovsxbd", words, int8_t); break;
	case UINT16: CONVERT("vpmovzxwd", words, uint16_t); break;
	case INT16: CONVERT("vpmovsxwd", words, int16_t); break;
	default: CONVERT("vcvtps2pd", wide, float); return wide;
	}
#undef CONVERT
	__asm__("vcvtdq2pd %1, %0" : "=v"(wide) : "v"(words));
#else
	EACH(l, LANES) wide[l] = value_at(values, at + l, kind);
#endif
	return wide;
}

INLINE void read_kind(double *dst, const void *values, long from, long n, int kind) {
	long i = 0;
	for (; i + LANES <= n; i += LANES) store(dst + i, load_values(values, from + i, kind));
	for (; i < n; i++) dst[i] = value_at(values, from + i, kind);
}

KERNEL void NAME(read_values)(double *dst, const void *values, int kind, long from, long n) {
	WITH_KIND(kind, read_kind(dst, values, from, n, KIND))
}
