package eigen

import (
	"math"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/numeric/dense"
)

// symmetry is a shard.Sink that passes on the rows of a square matrix A, and finds out on the way whether it is
// symmetric: whether uᵀAv = vᵀAu for two random vectors.
type symmetry struct {
	next            shard.Sink
	probe           *preprocess.Scorer
	first           int       // the row of A that is this agent's first
	vectors, images []float64 // u and v, and this agent's rows of their products
}

func newSymmetry(next shard.Sink, shape shard.Shape, first int) *symmetry {
	s := &symmetry{next: next, first: first, vectors: dense.Data(dense.NewStream(0, "symmetry").Gaussian(shape.Cols, 2))}
	s.probe = preprocess.NewScorer(shape, preprocess.Columns{}, s.vectors,
		func(images []float64) { s.images = append(s.images, images...) })
	return s
}

func (s *symmetry) AddFloats(block []float64) {
	s.probe.AddFloats(block)
	s.next.AddFloats(block)
}

func (s *symmetry) AddBytes(block []uint8) {
	s.probe.AddBytes(block)
	s.next.AddBytes(block)
}

func (s *symmetry) SetSparse(start []int, index []int32, value []float64) {
	s.probe.SetSparse(start, index, value)
	s.next.SetSparse(start, index, value)
}

// holds takes nil for rows that make no square. Every agent calls it.
func (s *symmetry) holds(network *comm.Network) bool {
	const slack = 1e-6 // admits a matrix that was computed in single precision
	var difference, size, oblong float64
	if s == nil {
		oblong = 1
	} else {
		for k := range len(s.images) / 2 {
			own, images := s.vectors[2*(s.first+k):], s.images[2*k:]
			left, right := own[0]*images[1], own[1]*images[0]
			difference, size = difference+left-right, size+left*left+right*right
		}
	}
	sums := []float64{difference, size, oblong}
	network.Total(sums)
	return sums[2] == 0 && math.Abs(sums[0]) < slack*math.Sqrt(sums[1])
}
