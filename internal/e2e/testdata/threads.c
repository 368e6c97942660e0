// Preloaded, this names the library of each thread that starts.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

int pthread_create(void *thread, const void *attributes, void *routine, void *argument) {
	int (*real)(void *, const void *, void *, void *) = dlsym(RTLD_NEXT, "pthread_create");
	Dl_info place;
	if (dladdr(routine, &place)) fprintf(stderr, "thread of %s\n", place.dli_fname);
	return real(thread, attributes, routine, argument);
}
