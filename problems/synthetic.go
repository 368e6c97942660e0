package problems

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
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

// Generate passes this agent's rows to add, in blocks that add may overwrite, and
// returns the eigenvectors V of AᵀA, largest eigenvalue first.
func (s SyntheticRows) Generate(network Network, add func(rows []float64)) (*mat.Dense, error) {
	d := s.Dim
	if s.Samples*network.Size() < d {
		return nil, fmt.Errorf("%d rows in all cannot have %d singular values", s.Samples*network.Size(), d)
	}
	gram := kernel.NewGram(d, 1)
	s.gaussian(network.Rank(), gram.AddFloats)
	local, _ := gram.Finish()
	total := mat.NewDense(d, d, nil)
	total.Apply(func(i, j int, _ float64) float64 { return local.At(i, j) }, total)
	network.Sum(dense.Data(total))
	eigen := dense.NewEigen(d)
	if !eigen.Factor(dense.Data(total)) {
		return nil, manifold.ErrNotFinite
	}

	// Multiplying by V Σ⁻¹ Σ̃ Vᵀ exchanges the singular values.
	gains, exchange := make([]float64, d), make([]float64, d*d)
	for k, square := range eigen.Values {
		gains[k] = math.Pow(s.Decay, float64(d-k)) / math.Sqrt(square)
	}
	eigen.Compose(exchange, gains)
	var rows []float64
	s.gaussian(network.Rank(), func(block []float64) {
		rows = append(rows[:0], block...)
		kernel.MulAdd(rows, nil, 1, block, exchange, d, d)
		add(rows)
	})
	total.Apply(func(i, j int, _ float64) float64 { return eigen.Vectors[i*d+d-1-j] }, total)
	return total, nil
}

func (s SyntheticRows) gaussian(agent int, add func(rows []float64)) {
	height := min(s.Samples, 1+1<<17/s.Dim)
	block, stream := make([]float64, height*s.Dim), dense.NewStream(s.Seed, "rows")
	for first := 0; first < s.Samples; first += height {
		count := min(height, s.Samples-first)
		for k := range count {
			stream.Jump(agent*s.Samples + first + k)
			stream.Normal(block[k*s.Dim:][:s.Dim])
		}
		add(block[:count*s.Dim])
	}
}

// Metric returns the paper's B = QΛQᵀ, with Q random and Λ = (1.1, 1.1^0.5, 1.1^1, ...).
func (s SyntheticRows) Metric() *mat.Dense {
	q := manifold.Random(manifold.NewStiefel(s.Dim, s.Dim), ^s.Seed)
	values := make([]float64, s.Dim)
	for k := range values {
		values[k] = math.Pow(1.1, float64(k)/2)
	}
	values[0] = 1.1
	b := dense.Like(q)
	(&dense.Eigen{Vectors: dense.Data(q)}).Compose(dense.Data(b), values)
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
	first := func(agent int) int { return agent*(s.Cols/agents) + min(agent, s.Cols%agents) }
	expected := int(1.02 * s.Density() * float64(s.Rows) * float64(first(agent+1)-first(agent)))
	a := Columns{Rows: s.Rows, Start: []int{0}, Index: make([]int32, 0, expected), Value: make([]float64, 0, expected)}

	left, right := dense.NewStream(s.Seed, "left").Gaussian(s.Rows, s.Rank), make([]float64, s.Rank)
	stream, gap := dense.NewStream(s.Seed, "columns"), -1/math.Log1p(-s.Density())
	for column := first(agent); column < first(agent+1); column++ {
		stream.Jump(column)
		stream.Normal(right)
		// The gaps between observed rows are geometric.
		for row := math.Floor(gap * stream.ExpFloat64()); row < float64(s.Rows); row += 1 + math.Floor(gap*stream.ExpFloat64()) {
			value := s.Noise * stream.NormFloat64()
			for k, factor := range left.RawRowView(int(row)) {
				value += factor * right[k]
			}
			a.Index, a.Value = append(a.Index, int32(row)), append(a.Value, value)
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a, left, manifold.NewStiefel(s.Rows, s.Rank).Project(left, left)
}
