// Package comm lets agents talk along the edges of a graph.
//
// A [Transport] moves messages: [RunLocal] gives one to each of n goroutines,
// and package mpi to each MPI rank. A [Network] lays a [Graph] over it and
// offers mixing with Metropolis weights and exact sums, which take the
// cheapest of several routes for their length.
//
// Whatever feeds an iterate goes through Mix, Accelerate, Mean, Sum or Max, which
// use only edges of the graph. Collectives serve diagnostics. Every result has
// the same bits on either transport.
package comm
