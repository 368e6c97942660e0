// The exchange of one mixing round on a ring, in plain C. It prints the seconds that all rounds took.
// usage: exchange VALUES ROUNDS
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
	MPI_Init(&argc, &argv);
	int rank, size, values = atoi(argv[1]), rounds = atoi(argv[2]);
	MPI_Comm_rank(MPI_COMM_WORLD, &rank);
	MPI_Comm_size(MPI_COMM_WORLD, &size);
	int peers[2] = {(rank + 1) % size, (rank + size - 1) % size}, count = size > 2 ? 2 : 1;
	double *buffer = calloc(3 * values, sizeof *buffer);
	MPI_Request requests[4];

	MPI_Barrier(MPI_COMM_WORLD);
	double began = MPI_Wtime();
	for (int round = 0; round < rounds; round++) {
		for (int k = 0; k < values; k++) buffer[k] = round; // A solver's message is new each time.
		for (int k = 0; k < count; k++) MPI_Irecv(buffer + (k + 1) * values, values, MPI_DOUBLE, peers[k], 0, MPI_COMM_WORLD, &requests[k]);
		for (int k = 0; k < count; k++) MPI_Isend(buffer, values, MPI_DOUBLE, peers[k], 0, MPI_COMM_WORLD, &requests[count + k]);
		MPI_Waitall(2 * count, requests, MPI_STATUSES_IGNORE);
	}
	if (rank == 0) printf("{\"seconds\": {\"solve\": %g}}\n", MPI_Wtime() - began);
	MPI_Finalize();
}
