// Package clicks recommends from implicit feedback: a listed pair is a click, and any other is weak evidence of none.
//
// It is a spectral method. Let A have a 1 for each click, and B be A with each row and each column divided by the
// fourth root of its clicks, so that neither the popular items nor the busiest users decide all. The diagonal of BBᵀ
// pairs each click with itself, and says nothing of what goes with what. So x is the top eigenvectors of BBᵀ without its
// diagonal, and a user's scores are their clicks projected onto x, with each direction shrunk by how much of it is
// chance. docs/recommending.md has the formulas.
package clicks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/problems"
)

// Keep drops the entries whose value is 0 from some compressed lines, in place.
func Keep(start []int, index []int32, value []float64) ([]int32, []float64) {
	kept, k := 0, 0
	for line := 1; line < len(start); line++ {
		for ; k < start[line]; k++ {
			if value[k] != 0 {
				index[kept], value[kept] = index[k], value[k]
				kept++
			}
		}
		start[line] = kept
	}
	return index[:kept], value[:kept]
}

// Matrix is one agent's part of BBᵀ without its diagonal. It is a problems.Scatter.
type Matrix struct {
	network   *comm.Network
	b         kernel.Sparse
	product   *kernel.Rows
	rowCounts []float64 // of all agents' clicks
	diagonal  []float64 // of this agent's BBᵀ
	// shift is this agent's part of a multiple of I that keeps the sum positive semidefinite, as the solvers expect.
	shift float64
}

// New overwrites the values of a with those of B. Every agent calls it, with the same rowCounts.
func New(a problems.Columns, rowCounts []float64, threads int, network *comm.Network) *Matrix {
	m := &Matrix{
		network: network, b: kernel.Sparse{Start: a.Start, Index: a.Index, Value: a.Value}, rowCounts: rowCounts,
		diagonal: make([]float64, a.Rows),
	}
	for j := range len(a.Start) - 1 {
		for k := a.Start[j]; k < a.Start[j+1]; k++ {
			a.Value[k] = 1 / fourthRoot(rowCounts[a.Index[k]]*m.clicksIn(j))
			m.diagonal[a.Index[k]] += a.Value[k] * a.Value[k]
		}
	}
	whole := slices.Clone(m.diagonal)
	network.Sum(whole)
	m.shift, m.product = floats.Max(whole)/float64(network.Size()), kernel.NewRows(m.b, a.Rows, threads)
	return m
}

func fourthRoot(value float64) float64 { return math.Sqrt(math.Sqrt(value)) }

func (m *Matrix) clicksIn(column int) float64 {
	return float64(m.b.Start[column+1] - m.b.Start[column])
}

// Apply sets dst to the product with x, which has r columns.
func (m *Matrix) Apply(dst, x []float64, r int) {
	m.product.Apply(dst, x, r)
	for i, own := range m.diagonal {
		floats.AddScaled(dst[i*r:][:r], m.shift-own, x[i*r:][:r])
	}
}
