package solve

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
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

// newBatches returns the batches of this agent's count rows or columns. The
// problem over a choice of size of them comes from prepare(size).
func (j *job) newBatches(count int, prepare func(size int) func(chosen []int) manifold.Problem) manifold.Problem {
	if j.BatchSize >= count {
		return j.instance.problem
	}
	return &batches{
		chosen: make([]int, j.BatchSize), taken: make([]bool, count), over: prepare(j.BatchSize),
		stream: dense.NewStream(j.Seed+uint64(j.transport.Rank())<<32, "batches"),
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

// alone is the network of an agent that needs no other.
type alone struct{}

func (alone) Rank() int     { return 0 }
func (alone) Size() int     { return 1 }
func (alone) Sum([]float64) {}
