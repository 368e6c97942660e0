// Preloaded into a rank, this watches its MPI calls through the profiling interface. It ends the rank if MPI
// is given memory that Go mapped, and prints what it saw in MPI_Finalize.
//
// WATCH_THREADS=single or funneled makes MPI provide no more, and WATCH_LATE is seconds to sleep in MPI_Init.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <link.h>
#include <mpi.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// In a program with C code, Go maps all its memory through the C library.
enum { MOST = 1 << 16 };
static struct { const char *from, *to; } mapped[MOST];
static atomic_int mappings;

static int in_program(const char *address) {
	const ElfW(Phdr) *parts = (void *)getauxval(AT_PHDR);
	const char *base = (const char *)parts - parts[0].p_vaddr; // The first part is this table.
	for (size_t k = 0; k < getauxval(AT_PHNUM); k++)
		if (parts[k].p_type == PT_LOAD && (size_t)(address - base - parts[k].p_vaddr) < parts[k].p_memsz) return 1;
	return 0;
}

void *mmap(void *at, size_t length, int access, int flags, int file, off_t offset) {
	char *got = (char *)syscall(SYS_mmap, at, length, access, flags, file, offset);
	if (got != (char *)-1 && in_program(__builtin_return_address(0)) && mappings < MOST) {
		int k = mappings++;
		mapped[k].from = got, mapped[k].to = got + length;
	}
	return got;
}

static long buffers, on_graph, off_graph, graphs;

static void check(const char *call, const void *address) {
	buffers++;
	for (int k = 0; k < mappings; k++)
		if ((const char *)address >= mapped[k].from && (const char *)address < mapped[k].to) {
			fprintf(stderr, "%s was given Go's memory\n", call);
			_exit(9);
		}
}

// Counts a message with contents by whether it follows an edge of its communicator's graph.
static void follow(int count, int peer, MPI_Comm channel) {
	int kind, in, out, weighted, sources[64], targets[64], weights[64], joined = 0;
	PMPI_Topo_test(channel, &kind);
	if (kind == MPI_DIST_GRAPH) {
		PMPI_Dist_graph_neighbors_count(channel, &in, &out, &weighted);
		PMPI_Dist_graph_neighbors(channel, in, sources, weights, out, targets, weights);
		for (int k = 0; k < out; k++) joined |= targets[k] == peer;
	}
	if (count > 0) ++*(joined ? &on_graph : &off_graph);
}

int MPI_Isend(const void *data, int count, MPI_Datatype type, int to, int tag, MPI_Comm channel, MPI_Request *request) {
	check(__func__, data), check(__func__, request), follow(count, to, channel);
	return PMPI_Isend(data, count, type, to, tag, channel, request);
}

int MPI_Irecv(void *data, int count, MPI_Datatype type, int from, int tag, MPI_Comm channel, MPI_Request *request) {
	check(__func__, data), check(__func__, request), follow(count, from, channel);
	return PMPI_Irecv(data, count, type, from, tag, channel, request);
}

int MPI_Iallreduce(const void *mine, void *all, int count, MPI_Datatype type, MPI_Op op, MPI_Comm channel,
                   MPI_Request *request) {
	check(__func__, mine), check(__func__, all);
	return PMPI_Iallreduce(mine, all, count, type, op, channel, request);
}

int MPI_Ibcast(void *data, int count, MPI_Datatype type, int root, MPI_Comm channel, MPI_Request *request) {
	check(__func__, data);
	return PMPI_Ibcast(data, count, type, root, channel, request);
}

int MPI_Igatherv(const void *mine, int count, MPI_Datatype type, void *all, const int *counts, const int *offsets,
                 MPI_Datatype all_type, int root, MPI_Comm channel, MPI_Request *request) {
	check(__func__, mine), check(__func__, all), check(__func__, counts), check(__func__, offsets);
	return PMPI_Igatherv(mine, count, type, all, counts, offsets, all_type, root, channel, request);
}

int MPI_Dist_graph_create_adjacent(MPI_Comm old, int in, const int *sources, const int *in_weights, int out,
                                   const int *targets, const int *out_weights, MPI_Info info, int reorder,
                                   MPI_Comm *made) {
	check(__func__, sources), check(__func__, targets);
	graphs += !reorder;
	return PMPI_Dist_graph_create_adjacent(old, in, sources, in_weights, out, targets, out_weights, info, reorder, made);
}

int MPI_Init_thread(int *count, char ***words, int required, int *provided) {
	const char *threads = getenv("WATCH_THREADS"), *late = getenv("WATCH_LATE");
	for (struct timespec left = {late ? atoi(late) : 0}; nanosleep(&left, &left);) continue;
	int result = PMPI_Init_thread(count, words, required, provided);
	if (threads) *provided = strcmp(threads, "single") ? MPI_THREAD_FUNNELED : MPI_THREAD_SINGLE;
	return result;
}

int MPI_Finalize(void) {
	fprintf(stderr, "watched: %d mappings, %ld buffers, %ld graphs, %ld messages on edges, %ld off\n", mappings, buffers,
	        graphs, on_graph, off_graph);
	return PMPI_Finalize();
}
