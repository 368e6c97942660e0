package problems

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/manifold"
)

// SyntheticRows is the paper's PCA and GEVP data: a Gaussian matrix UΣVᵀ whose
// singular values are replaced by Decay¹, Decay², and so on. Seed and the total
// number of rows fix the matrix, however many agents share it.
type SyntheticRows struct {
	Samples, Dim int // Samples is the rows of each agent
	Decay        float64
	Seed         uint64
}

// Rank is the number of singular values: those below the rounding of the first are left out.
func (s SyntheticRows) Rank(agents int) int {
	rank := min(s.Dim, s.Samples*agents)
	if s.Decay < 1 {
		rank = int(min(float64(rank), math.Ceil(math.Log(0x1p-53)/math.Log(s.Decay))))
	}
	return rank
}

// Generate passes this agent's rows to add, in blocks that add may overwrite, and
// returns V, which has Rank columns.
//
// The singular vectors of a Gaussian matrix are uniformly distributed frames, so
// they are drawn as such: U = GR⁻¹, where G is Gaussian and GᵀG = RᵀR.
func (s SyntheticRows) Generate(network Network, add func(rows []float64)) (*mat.Dense, error) {
	d, k := s.Dim, s.Rank(network.Size())
	gram := kernel.NewGram(k, 1)
	s.gaussian(network.Rank(), k, gram.AddFloats)
	local, _ := gram.Finish()
	total := mat.NewDense(k, k, nil)
	total.Apply(func(i, j int, _ float64) float64 { return local.At(i, j) }, total)
	network.Sum(dense.Data(total))
	factor := dense.Pack(dense.Data(total), k, k)
	if !factor.Cholesky(0) {
		return nil, errors.New("the random matrix is singular: choose another seed")
	}

	v, right := randomFrame(d, k, dense.NewStream(s.Seed, "axes")), mat.NewDense(k, d, nil)
	right.Apply(func(i, j int, _ float64) float64 { return math.Pow(s.Decay, float64(i+1)) * v.At(j, i) }, right)
	factor.Backward(dense.Data(right), d)
	var rows []float64
	s.gaussian(network.Rank(), k, func(block []float64) {
		rows = slices.Grow(rows[:0], len(block)/k*d)[:len(block)/k*d]
		kernel.MulAdd(rows, nil, 1, block, dense.Data(right), k, d)
		add(rows)
	})
	return v, nil
}

// gaussian passes an agent's rows of G to add.
func (s SyntheticRows) gaussian(agent, width int, add func(rows []float64)) {
	height := min(s.Samples, 1+1<<17/s.Dim)
	block, stream := make([]float64, height*width), dense.NewStream(s.Seed, "rows")
	for first := 0; first < s.Samples; first += height {
		count := min(height, s.Samples-first)
		for k := range count {
			stream.Jump(agent*s.Samples + first + k)
			stream.Normal(block[k*width:][:width])
		}
		add(block[:count*width])
	}
}

// randomFrame returns k random orthonormal columns. QR is much cheaper than a projection here.
func randomFrame(d, k int, stream *dense.Stream) *mat.Dense {
	q, tau, work := stream.Gaussian(d, k), make([]float64, k), make([]float64, 64*k)
	lapack64.Geqrf(q.RawMatrix(), tau, work, len(work))
	lapack64.Orgqr(q.RawMatrix(), tau, work, len(work))
	return q
}

// Metric returns the paper's B = QΛQᵀ, with Q random and Λ = (1.1, 1.1^0.5, 1.1^1, ...).
func (s SyntheticRows) Metric() *mat.Dense {
	root, b := randomFrame(s.Dim, s.Dim, dense.NewStream(s.Seed, "metric")), new(mat.Dense)
	root.Apply(func(_, k int, q float64) float64 {
		if k == 0 {
			k = 2
		}
		return q * math.Pow(1.1, float64(k)/4)
	}, root)
	b.Mul(root, root.T())
	return b
}

// SyntheticColumns is the paper's completion instance: the product of two Gaussian
// factors, with each entry observed at random. Seed fixes the matrix and what is
// observed, however many agents share it.
type SyntheticColumns struct {
	Rows, Cols, Rank int
	Oversampling     float64 // observations per unknown; the paper has 1
	Noise            float64 // the standard deviation added to each observation
	Seed             uint64
}

// Density is the chance that an entry is observed.
func (s SyntheticColumns) Density() float64 {
	m, t, r := float64(s.Rows), float64(s.Cols), float64(s.Rank)
	return min(1, s.Oversampling*r*(m+t-r)/(m*t))
}

// Generate returns an agent's contiguous share of the columns, and the true subspace.
func (s SyntheticColumns) Generate(agent, agents int) (Columns, *mat.Dense, error) {
	first, count := dense.Share(s.Cols, agents, agent)
	expected := int(1.02 * s.Density() * float64(s.Rows) * float64(count))
	a := Columns{Rows: s.Rows, Start: []int{0}, Index: memory.Make[int32](expected)[:0],
		Value: memory.Make[float64](expected)[:0]}

	left, right := dense.NewStream(s.Seed, "left").Gaussian(s.Rows, s.Rank), make([]float64, s.Rank)
	stream, gap := dense.NewStream(s.Seed, "columns"), -1/math.Log1p(-s.Density())
	factors := dense.Data(left)
	for column := first; column < first+count; column++ {
		stream.Jump(column)
		stream.Normal(right)
		// The gaps between observed rows are geometric.
		for row := math.Floor(gap * stream.ExpFloat64()); row < float64(s.Rows); row += 1 + math.Floor(gap*stream.ExpFloat64()) {
			a.Index, a.Value = append(a.Index, int32(row)), append(a.Value, s.Noise*stream.NormFloat64())
		}
		// With the factors outermost, the reads of scattered rows overlap.
		rows, values := a.Index[a.Start[column-first]:], a.Value[a.Start[column-first]:]
		for k, factor := range right {
			for e, row := range rows {
				values[e] += factors[int(row)*len(right)+k] * factor
			}
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a, left, manifold.NewStiefel(s.Rows, s.Rank).Project(left, left)
}
