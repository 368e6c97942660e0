#include "binding.h"

#include <mpi.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static MPI_Comm channels[2];
static MPI_Request *requests;
static MPI_Status *statuses;
static int pending, capacity;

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

void dprg_init(int *rank, int *size) {
	// MPICH takes over SIGUSR1, with a handler that runs on a goroutine's stack and so
	// crashes Go. The signals that stop a job go back to the program.
	const int signals[] = {SIGUSR1, SIGTERM, SIGINT};
	struct sigaction handlers[3];
	int provided;
	for (int k = 0; k < 3; k++) sigaction(signals[k], NULL, &handlers[k]);
	MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
	for (int k = 0; k < 3; k++) sigaction(signals[k], &handlers[k], NULL);

	MPI_Comm_rank(MPI_COMM_WORLD, rank);
	MPI_Comm_size(MPI_COMM_WORLD, size);
}

void dprg_open_channels(void) {
	channels[DPRG_DATA] = MPI_COMM_WORLD;
	MPI_Comm_idup(MPI_COMM_WORLD, &channels[DPRG_CONTROL], next_request());
	while (!dprg_test()) sched_yield();
}

void dprg_finalize(void) {
	MPI_Comm_free(&channels[DPRG_CONTROL]);
	MPI_Finalize();
}

void dprg_abort(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

void dprg_receive(void *data, int bytes, int from, int tag) {
	MPI_Irecv(data, bytes, MPI_BYTE, from, tag, channels[DPRG_DATA], next_request());
}

void dprg_send(const void *data, int bytes, int to, int tag) {
	MPI_Isend(data, bytes, MPI_BYTE, to, tag, channels[DPRG_DATA], next_request());
}

void dprg_reduce(int channel, double *values, int count, int maximum) {
	MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, maximum ? MPI_MAX : MPI_SUM, channels[channel], next_request());
}

void dprg_broadcast(int channel, void *data, int bytes, int root) {
	MPI_Ibcast(data, bytes, MPI_BYTE, root, channels[channel], next_request());
}

void dprg_gather(const void *data, int bytes, void *all, const int *counts, const int *offsets) {
	MPI_Igatherv(data, bytes, MPI_BYTE, all, counts, offsets, MPI_BYTE, 0, channels[DPRG_DATA], next_request());
}

// Returns whether all requests have completed.
int dprg_test(void) {
	int done;
	MPI_Testall(pending, requests, &done, statuses);
	if (done) pending = 0;
	return done;
}

// A note is an empty message whose tag is its meaning. Nobody waits for one to arrive.
void dprg_note(int to, int kind) {
	MPI_Request request;
	MPI_Isend(NULL, 0, MPI_BYTE, to, kind, channels[DPRG_CONTROL], &request);
	MPI_Request_free(&request);
}

int dprg_next_note(int *from, int *kind) {
	int found;
	MPI_Status status;
	MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, channels[DPRG_CONTROL], &found, &status);
	if (!found) return 0;
	*from = status.MPI_SOURCE;
	*kind = status.MPI_TAG;
	MPI_Recv(NULL, 0, MPI_BYTE, *from, *kind, channels[DPRG_CONTROL], &status);
	return 1;
}
