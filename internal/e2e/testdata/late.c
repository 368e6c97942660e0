// Preloaded into a rank, this holds back the end of MPI_Init's first PMIx fence
// by a second, as a busy node might.
#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

typedef void (*callback)(int status, void *data);
typedef int (*fence)(void *, size_t, void *, size_t, callback, void *);

static callback release;
static int result;

static void *release_late(void *data) {
	fputs("this rank is late\n", stderr);
	sleep(1);
	release(result, data);
	return NULL;
}

// PMIx's own thread must stay free to answer other requests.
static void hold(int status, void *data) {
	pthread_t thread;
	result = status;
	pthread_create(&thread, NULL, release_late, data);
}

int PMIx_Fence_nb(void *ranks, size_t rank_count, void *options, size_t option_count, callback done, void *data) {
	if (!release) {
		release = done;
		done = hold;
	}
	fence real = (fence)dlsym(dlopen("libpmix.so.2", RTLD_LAZY), "PMIx_Fence_nb");
	return real(ranks, rank_count, options, option_count, done, data);
}
