#define _GNU_SOURCE
#include "binding.h"

#include <dlfcn.h>
#include <mpi.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static MPI_Comm channels[3];

// One thread at a time is in MPI: the agent's, until another seizes it to end the job.
static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
#define IN_TURN(...) \
	do { \
		pthread_mutex_lock(&turn); \
		__VA_ARGS__; \
		pthread_mutex_unlock(&turn); \
	} while (0)

void dprg_seize(void) { pthread_mutex_lock(&turn); }

static void *needed(void *memory) {
	if (!memory) {
		fputs("dprg-mpi: there is no memory left for MPI's buffers\n", stderr);
		dprg_abort(1);
	}
	return memory;
}

const char *dprg_version(void) {
	static char version[MPI_MAX_LIBRARY_VERSION_STRING];
	int length;
	MPI_Get_library_version(version, &length);
	return version;
}

// MPICH takes over SIGUSR1, and UCX the faults and SIGHUP, with handlers that crash on a goroutine's
// stack. Go also needs the faults, to turn them into panics. So it gets these back.
static const int signals[] = {SIGUSR1, SIGTERM, SIGINT, SIGHUP, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
enum { SIGNALS = sizeof signals / sizeof *signals };
static struct sigaction handlers[SIGNALS];

static void save_handlers(void) {
	for (int k = 0; k < SIGNALS; k++) sigaction(signals[k], NULL, &handlers[k]);
}

static void restore_handlers(void) {
	for (int k = 0; k < SIGNALS; k++) sigaction(signals[k], &handlers[k], NULL);
}

// Open MPI has this setting only if it was built with SLURM's PMI-1.
int dprg_has_pmi1(void) {
	int provided, index;
	save_handlers();
	int found = MPI_T_init_thread(MPI_THREAD_SINGLE, &provided) == MPI_SUCCESS &&
	            MPI_T_cvar_get_index("pmix_s1_priority", &index) == MPI_SUCCESS;
	restore_handlers();
	return found;
}

dprg_world dprg_init(void) {
	int provided;
	dprg_world world;
	save_handlers();
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
	restore_handlers();
	world.threads = provided >= MPI_THREAD_SERIALIZED ? DPRG_ANY_THREAD
	                : provided == MPI_THREAD_FUNNELED ? DPRG_MAIN_THREAD
	                                                  : DPRG_ONLY_THREAD;
	MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
	MPI_Comm_size(MPI_COMM_WORLD, &world.size);
	channels[DPRG_DATA] = MPI_COMM_WORLD;
	channels[DPRG_GRAPH] = MPI_COMM_NULL;
	return world;
}

// MPI_Comm_dup would spin, which starves the other ranks on a shared core.
void dprg_open_control(void) {
	MPI_Request request;
	MPI_Comm_idup(MPI_COMM_WORLD, &channels[DPRG_CONTROL], &request);
	for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;) sched_yield();
}

static void close_graph(void) {
	if (channels[DPRG_GRAPH] != MPI_COMM_NULL) MPI_Comm_free(&channels[DPRG_GRAPH]);
}

// Has Open MPI yield the core while it waits, or not, and returns what it did before.
static bool set_yielding(bool yield) {
	bool (*set)(bool) = dlsym(RTLD_DEFAULT, "opal_progress_set_yield_when_idle");
	return set && set(yield);
}

// The ranks keep their numbers, since each has its own data.
void dprg_open_graph(const int *neighbours, int count) {
	const int reorder = 0;
	int *ranks = needed(calloc(count + 1, sizeof *ranks));
	int *volatile unweighted = MPI_UNWEIGHTED; // gcc takes the bare constant for an array that is too short.
	if (count) memcpy(ranks, neighbours, count * sizeof *ranks);
	bool yielding = set_yielding(true); // This call has no non-blocking form.
	IN_TURN(close_graph(), MPI_Dist_graph_create_adjacent(MPI_COMM_WORLD, count, ranks, unweighted, count, ranks,
	                                                      unweighted, MPI_INFO_NULL, reorder, &channels[DPRG_GRAPH]));
	set_yielding(yielding);
	free(ranks);
}

void dprg_finalize(void) { IN_TURN(close_graph(), MPI_Comm_free(&channels[DPRG_CONTROL]), MPI_Finalize()); }

void dprg_abort(int status) { IN_TURN(MPI_Abort(MPI_COMM_WORLD, status)); }

static struct { void *data; int room; } *buffers;
static MPI_Request *requests;
static MPI_Status *statuses;
static int *finished, capacity;

// A buffer that has become too small is kept, so MPI's view of it stays true. That wastes a fifteenth at most.
void *dprg_buffer(int slot, int bytes) {
	if (slot == capacity) {
		capacity++;
		buffers = needed(realloc(buffers, capacity * sizeof *buffers));
		requests = needed(realloc(requests, capacity * sizeof *requests));
		statuses = needed(realloc(statuses, capacity * sizeof *statuses));
		finished = needed(realloc(finished, capacity * sizeof *finished));
		buffers[slot].room = -1;
	}
	if (bytes > buffers[slot].room) {
		int room = 1 << 10;
		while (room < bytes) room *= 16;
		buffers[slot].data = needed(aligned_alloc(room < 4096 ? 64 : 4096, room));
		buffers[slot].room = room;
	}
	return buffers[slot].data;
}

static int *counts, *offsets;

void dprg_shares(const int *shares, int ranks) {
	if (!counts) {
		counts = needed(calloc(2 * ranks, sizeof *counts));
		offsets = counts + ranks;
	}
	memcpy(counts, shares, ranks * sizeof *counts);
	for (int rank = 1; rank < ranks; rank++) offsets[rank] = offsets[rank - 1] + counts[rank - 1];
}

static void start(void *data, int bytes, dprg_operation o, MPI_Request *request) {
	MPI_Comm channel = channels[o.channel];
	int rank;
	switch (o.kind) {
	case DPRG_SEND:
		MPI_Isend(data, bytes, MPI_BYTE, o.peer, o.tag, channel, request);
		break;
	case DPRG_RECEIVE:
		MPI_Irecv(data, bytes, MPI_BYTE, o.peer, o.tag, channel, request);
		break;
	case DPRG_SUM:
	case DPRG_MAX:
		MPI_Iallreduce(MPI_IN_PLACE, data, bytes / sizeof(double), MPI_DOUBLE, o.kind == DPRG_MAX ? MPI_MAX : MPI_SUM,
		               channel, request);
		break;
	case DPRG_BROADCAST:
		MPI_Ibcast(data, bytes, MPI_BYTE, o.peer, channel, request);
		break;
	case DPRG_GATHER:
		MPI_Comm_rank(channel, &rank);
		MPI_Igatherv(rank ? data : MPI_IN_PLACE, counts[rank], MPI_BYTE, rank ? NULL : data, counts, offsets, MPI_BYTE, 0,
		             channel, request);
	}
}

void dprg_start(int slot, dprg_operation operation, int bytes) {
	IN_TURN(start(buffers[slot].data, bytes, operation, &requests[slot]));
}

dprg_finished dprg_test(int slots) {
	int count = 0;
	if (slots) IN_TURN(MPI_Testsome(slots, requests, &count, finished, statuses));
	return (dprg_finished){count == MPI_UNDEFINED ? 0 : count, finished};
}

// A note is an empty message whose tag is its meaning. Nobody waits for one to arrive.
void dprg_note(int to, int kind) {
	MPI_Request request;
	IN_TURN(MPI_Isend(NULL, 0, MPI_BYTE, to, kind, channels[DPRG_CONTROL], &request), MPI_Request_free(&request));
}

dprg_mail dprg_next_note(void) {
	dprg_mail mail = {0};
	MPI_Status status;
	IN_TURN({
		MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, channels[DPRG_CONTROL], &mail.found, &status);
		if (mail.found) {
			mail.from = status.MPI_SOURCE;
			mail.kind = status.MPI_TAG;
			MPI_Recv(NULL, 0, MPI_BYTE, mail.from, mail.kind, channels[DPRG_CONTROL], &status);
		}
	});
	return mail;
}
