// Package problems has one agent's objective for PCA, generalized eigenproblems
// and low-rank matrix completion, and the paper's synthetic instances of them.
package problems

// Network is the part of a comm.Network that set-up needs. A function or method
// that takes one must be called by every agent.
type Network interface {
	Rank() int
	Size() int
	Sum(values []float64)
}
