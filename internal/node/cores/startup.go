package cores

/*
#define _GNU_SOURCE
#include <sched.h>

// OpenBLAS starts a thread for each processor as soon as it is loaded, and OpenMP sizes its teams then.
// With a rank on each of n cores that is n² threads, which can pass the user's limit before main begins.
// So the process has one processor while its libraries start. The environment cannot yet be changed.

static cpu_set_t given[16];
static int narrowed;

static void narrow(void) {
	cpu_set_t one[16] = {0};
	int cpu = sched_getcpu();
	if (cpu < 0 || sched_getaffinity(0, sizeof given, given) != 0) return;
	CPU_SET_S(cpu, sizeof one, one);
	narrowed = sched_setaffinity(0, sizeof one, one) == 0;
}

__attribute__((used, section(".preinit_array"))) static void (*before_the_libraries)(void) = narrow;

// A program's constructors run after those of its libraries, and before Go's runtime.
__attribute__((constructor)) static void widen(void) {
	if (narrowed) sched_setaffinity(0, sizeof given, given);
}
*/
import "C"
