#define _GNU_SOURCE
#include "binding.h"

#include <mpi.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static MPI_Comm channels[2];
static MPI_Request *requests;
static MPI_Status *statuses;
static int pending, capacity;

// One thread at a time is in MPI: the agent's, until another seizes it to end the job.
static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
#define IN_TURN(...) \
	do { \
		pthread_mutex_lock(&turn); \
		__VA_ARGS__; \
		pthread_mutex_unlock(&turn); \
	} while (0)

void dprg_seize(void) { pthread_mutex_lock(&turn); }

static MPI_Request *next_request(void) {
	if (pending == capacity) {
		capacity = 2 * capacity + 16;
		requests = realloc(requests, capacity * sizeof *requests);
		statuses = realloc(statuses, capacity * sizeof *statuses);
		if (!requests || !statuses) MPI_Abort(MPI_COMM_WORLD, 1);
	}
	return &requests[pending++];
}

int dprg_version(char *text, int room) {
	static char version[MPI_MAX_LIBRARY_VERSION_STRING];
	int length;
	MPI_Get_library_version(version, &length);
	return snprintf(text, room, "%s", version);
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

int dprg_has_setting(const char *name) {
	int provided, index;
	save_handlers();
	int found = MPI_T_init_thread(MPI_THREAD_SINGLE, &provided) == MPI_SUCCESS &&
	            MPI_T_cvar_get_index(name, &index) == MPI_SUCCESS;
	restore_handlers();
	return found;
}

void dprg_init(int *rank, int *size) {
	int provided;
	save_handlers();
	MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
	restore_handlers();
	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
}

void dprg_open_channels(void) {
	channels[DPRG_DATA] = MPI_COMM_WORLD;
	MPI_Comm_idup(MPI_COMM_WORLD, &channels[DPRG_CONTROL], next_request());
	while (!dprg_test()) sched_yield();
}

void dprg_finalize(void) { IN_TURN(MPI_Comm_free(&channels[DPRG_CONTROL]), MPI_Finalize()); }

void dprg_abort(int status) { IN_TURN(MPI_Abort(MPI_COMM_WORLD, status)); }

void dprg_receive(void *data, int bytes, int from, int tag) {
	IN_TURN(MPI_Irecv(data, bytes, MPI_BYTE, from, tag, channels[DPRG_DATA], next_request()));
}

void dprg_send(const void *data, int bytes, int to, int tag) {
	IN_TURN(MPI_Isend(data, bytes, MPI_BYTE, to, tag, channels[DPRG_DATA], next_request()));
}

void dprg_reduce(int channel, double *values, int count, int maximum) {
	MPI_Op op = maximum ? MPI_MAX : MPI_SUM;
	IN_TURN(MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, op, channels[channel], next_request()));
}

void dprg_broadcast(int channel, void *data, int bytes, int root) {
	IN_TURN(MPI_Ibcast(data, bytes, MPI_BYTE, root, channels[channel], next_request()));
}

void dprg_gather(const void *data, int bytes, void *all, const int *counts, const int *offsets) {
	IN_TURN(MPI_Igatherv(data, bytes, MPI_BYTE, all, counts, offsets, MPI_BYTE, 0, channels[DPRG_DATA], next_request()));
}

// Returns whether all requests have completed.
int dprg_test(void) {
	int done;
	IN_TURN(MPI_Testall(pending, requests, &done, statuses));
	if (done) pending = 0;
	return done;
}

// A note is an empty message whose tag is its meaning. Nobody waits for one to arrive.
void dprg_note(int to, int kind) {
	MPI_Request request;
	IN_TURN(MPI_Isend(NULL, 0, MPI_BYTE, to, kind, channels[DPRG_CONTROL], &request), MPI_Request_free(&request));
}

int dprg_next_note(int *from, int *kind) {
	int found;
	MPI_Status status;
	IN_TURN({
		MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, channels[DPRG_CONTROL], &found, &status);
		if (found) {
			*from = status.MPI_SOURCE;
			*kind = status.MPI_TAG;
			MPI_Recv(NULL, 0, MPI_BYTE, *from, *kind, channels[DPRG_CONTROL], &status);
		}
	});
	return found;
}
