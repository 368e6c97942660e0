// Reading and writing the arrays of values.go, whose kind must be a constant where these are called.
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

INLINE void set_whole(void *values, long at, int32_t whole, int kind) {
	if (kind <= INT8) ((uint8_t *)values)[at] = whole;
	else ((uint16_t *)values)[at] = whole;
}

// A value that the kind lacks becomes some other.
INLINE void set_value(void *values, long at, double value, int kind) {
	if (kind == FLOAT32) ((float *)values)[at] = value;
	else set_whole(values, at, value > -1e9 && value < 1e9 ? (int32_t)value : 0, kind);
}

INLINE void store_values(void *values, long at, vec wide, int kind) {
#ifdef __x86_64__
	int32_t words __attribute__((vector_size(4 * LANES)));
	if (kind == FLOAT32) {
		__asm__("vcvtpd2ps %1, %0" : "=v"(words) : "v"(wide));
		memcpy((float *)values + at, &words, sizeof words);
	} else {
		__asm__("vcvttpd2dq %1, %0" : "=v"(words) : "v"(wide));
		EACH(l, LANES) set_whole(values, at + l, words[l], kind);
	}
#else
	EACH(l, LANES) set_value(values, at + l, wide[l], kind);
#endif
}

// It reads back a chunk at a time, by when the narrow stores have reached the cache.
INLINE bool write_kind(void *values, const double *src, long n, int kind) {
	enum { CHUNK = 512 };
	long whole = n / LANES * LANES;
	int64_t unlike __attribute__((vector_size(8 * LANES))) = {0};
	for (long from = 0; from < whole; from += CHUNK) {
		long to = min(from + CHUNK, whole);
		for (long i = from; i < to; i += LANES) store_values(values, i, load(src + i), kind);
		for (long i = from; i < to; i += LANES) unlike |= load_values(values, i, kind) != load(src + i);
	}
	bool holds = true;
	EACH(l, LANES) holds &= !unlike[l];
	for (long i = whole; i < n; i++) {
		set_value(values, i, src[i], kind);
		holds &= value_at(values, i, kind) == src[i];
	}
	return holds;
}

KERNEL bool NAME(write_values)(void *values, int kind, const double *src, long n) {
	WITH_CONSTANT(KIND, kind, FLOAT32, return write_kind(values, src, n, KIND))
	return false;
}
