package covariance

import (
	"fmt"

	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/problems"
)

// matrix is data that was kept as it was read.
type matrix interface {
	problems.Scatter
	Mul(dst, x []float64, r int)
	MulT(dst, y []float64, r int)
	WeighRows(weights []float64)
}

// denseRows is a matrix once it has been given all its rows, and then Fill.
type denseRows interface {
	matrix
	Append(rows []float64)
	Fill(byRow bool, value []float64)
	Centre(centre []float64)
	Row(dst []float64, i int)
}

func newDenseRows(shape shard.Shape, threads int) denseRows {
	if shape.Genotypes {
		return kernel.NewGenotypes(shape.Rows, shape.Cols, threads)
	}
	return kernel.NewFilled(shape.Rows, shape.Cols, threads, func(bytes int) {
		// Only the values tell their width, and a Sink returns no error. fault.Guard makes one of this.
		if err := checkRoom(shape, float64(bytes)); err != nil {
			panic(err)
		}
	})
}

// leastBytes is the room that the values take at their narrowest. Sparse ones are the reader's to check.
func leastBytes(shape shard.Shape, threads int) float64 {
	switch {
	case shape.Kind == shard.Sparse:
		return 0
	case shape.Genotypes:
		return kernel.GenotypeBytes(shape.Rows, shape.Cols, threads)
	default:
		return float64(shape.Rows) * float64(shape.Cols)
	}
}

func checkRoom(shape shard.Shape, bytes float64) error {
	what := "an agent's %d rows of %d columns"
	if shape.ByFeatures {
		what = "an agent's %d columns of %d rows"
	}
	return memory.Check(fmt.Sprintf(what, shape.Rows, shape.Cols), bytes)
}

func widen(dst []float64, bytes []uint8) []float64 {
	for j, value := range bytes {
		dst[j] = float64(value)
	}
	return dst
}
