package mpi

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stddef.h>

// Runs a fence that collects data, if MPI has loaded a PMIx that exports both calls.
// They are looked up here, so that building needs no PMIx.
static void collecting_fence(void) {
	void *pmix = dlopen("libpmix.so.2", RTLD_LAZY | RTLD_NOLOAD);
	if (!pmix) return;
	int (*load)(void *info, const char *key, const void *value, uint16_t type) = dlsym(pmix, "PMIx_Info_load");
	int (*fence)(const void *ranks, size_t rank_count, const void *info, size_t info_count) = dlsym(pmix, "PMIx_Fence");
	const uint16_t pmix_bool = 1;
	const bool yes = true;
	uint64_t info[128] = {0}; // room for a pmix_info_t, which has 552 bytes
	if (load && fence && load(info, "pmix.collect", &yes, pmix_bool) == 0) fence(NULL, 0, info, 1);
	dlclose(pmix);
}
*/
import "C"

import (
	"os"

	"dprg-mpi/internal/node/launcher"
)

// awaitPeers returns when MPI_Init has set up every rank. It must come before the first message.
//
// Open MPI ends MPI_Init with an empty fence, and crashes if a message reaches a rank
// that has yet to enter it. SLURM runs empty fences on a tree, and in 22.05 a job with
// fewer nodes than TreeWidth gets no tree: each node goes on alone. Its ring is sound,
// and serves the fences that carry data.
func awaitPeers(l launcher.Launch) {
	if l.BySlurm && os.Getenv("PMIX_RANK") != "" && os.Getenv("SLURM_STEP_NUM_NODES") != "1" &&
		os.Getenv("SLURM_PMIX_FENCE") != "ring" {
		C.collecting_fence()
	}
}
