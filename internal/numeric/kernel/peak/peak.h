// Each loop returns the work it did. They are in assembly, so that no compiler can shorten them.

#include <stdbool.h>

#ifdef __x86_64__

enum { ROUNDS = 100000, CHAINS = 12 };

// Runs an instruction on each of CHAINS registers, whose number is \i, ROUNDS times.
#define REPEAT(instruction) \
	long rounds = ROUNDS; \
	__asm__ volatile("vzeroall\n" \
	                 "1: .irp i,0,1,2,3,4,5,6,7,8,9,10,11\n" instruction "\n.endr\n" \
	                 "dec %0; jnz 1b; vzeroupper" \
	                 : "+r"(rounds) : : CLOBBERED)

// Loads 256 bytes from each of the cursors at and at + apart into a register of the given width,
// until at reaches end.
#define READ(width, target) \
	__asm__ volatile("1: .set .Lat, 0\n.rept 256 / " #width "\n" \
	                 "vmovapd .Lat(%0), %%" target "; vmovapd .Lat(%0,%2), %%" target "\n" \
	                 ".set .Lat, .Lat + " #width "\n.endr\n" \
	                 "add $256, %0; cmp %1, %0; jb 1b" \
	                 : "+&r"(at) : "r"(end), "r"(apart) : "memory", CLOBBERED)

#define CLOBBERED \
	"cc", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10", \
	    "xmm11", "xmm12", "xmm13", "xmm14", "xmm15"

static double multiply_add(bool avx512) {
	if (avx512) {
		REPEAT("vfmadd231pd %%zmm14, %%zmm15, %%zmm\\i");
		return 16.0 * CHAINS * ROUNDS;
	}
	REPEAT("vfmadd231pd %%ymm14, %%ymm15, %%ymm\\i");
	return 8.0 * CHAINS * ROUNDS;
}

static double dot_bytes(bool vnni) {
	if (vnni) {
		REPEAT("vpdpbusd %%zmm14, %%zmm15, %%zmm\\i");
		return 128.0 * CHAINS * ROUNDS;
	}
	REPEAT("vpmaddwd %%ymm14, %%ymm15, %%ymm13; vpaddd %%ymm13, %%ymm\\i, %%ymm\\i");
	return 32.0 * CHAINS * ROUNDS;
}

static double read_bytes(bool avx512, const void *start, long size) {
	long apart = size / 512 * 256, total = 0; // two streams go faster than one
	for (; apart > 0 && total < 1 << 24; total += 2 * apart) {
		const char *at = start, *end = at + apart;
		if (avx512)
			READ(64, "zmm0");
		else
			READ(32, "ymm0");
	}
	__asm__ volatile("vzeroupper" : : : CLOBBERED);
	return total;
}

#else

static double multiply_add(bool avx512) { return 0; }
static double dot_bytes(bool vnni) { return 0; }
static double read_bytes(bool avx512, const void *start, long size) { return 0; }

#endif
