package solvekit

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

// batches is a dprgd.Stochastic problem. Each draw takes some of an agent's rows
// or columns without replacement, and scales them up to stand for all.
type batches struct {
	chosen []int
	taken  []bool
	stream *dense.Stream
	over   func(chosen []int) manifold.Problem
	batch  manifold.Problem
}

// Batches returns the batches of this agent's count rows or columns, which are more
// than --batch-size. The problem over a choice of them comes from over.
func (j *Job) Batches(count int, over func(chosen []int) manifold.Problem) manifold.Problem {
	return &batches{
		chosen: make([]int, j.Asked.BatchSize), taken: make([]bool, count), over: over,
		stream: dense.NewStream(j.Asked.Seed+uint64(j.Transport.Rank())<<32, "batches"),
	}
}

// Draw uses Floyd's sampling, whose cost follows the batch.
func (b *batches) Draw(iteration int) {
	b.stream.Jump(iteration)
	for k := range b.chosen {
		top := len(b.taken) - len(b.chosen) + k
		pick := b.stream.IntN(top + 1)
		if b.taken[pick] {
			pick = top
		}
		b.chosen[k], b.taken[pick] = pick, true
	}
	for _, pick := range b.chosen {
		b.taken[pick] = false
	}
	b.batch = b.over(b.chosen)
}

func (b *batches) Evaluate(dst, x *mat.Dense) float64 {
	scale := float64(len(b.taken)) / float64(len(b.chosen))
	value := b.batch.Evaluate(dst, x)
	floats.Scale(scale, dense.Data(dst))
	return scale * value
}
