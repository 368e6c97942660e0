package covariance

import (
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/numeric/kernel"
)

// Features holds some columns of a wide A, for all samples. It is a shard.Sink for their transpose and then, after
// Finish, this agent's term of AAᵀ. That matrix is the smaller one, and has the eigenvalues of AᵀA.
//
// Centring the columns is a projection of the samples' space, so the stored values stay as they were read.
type Features struct {
	shape   shard.Shape
	options Options
	matrix  matrix // a feature in each row
	dense   denseRows

	means, squares []float64 // of each feature; the squares are about the mean, if the rows are centred
	fills          []float64 // what a stored gap stands for, as far as the last dense feature with one
	empty          []int
	gaps           int
	scratch        []float64
	marks          kernel.Marks
}

// NewFeatures returns an empty store, for a shape that is ByFeatures. Options.First is its first feature.
func NewFeatures(shape shard.Shape, options Options) (*Features, error) {
	options.Center = options.Center || options.Standardize
	if shape.Kind != shard.Bytes {
		shape.Scale = 1
	}
	f := &Features{shape: shape, options: options, marks: kernel.NewMarks(shape.Cols)}
	if err := checkRoom(shape, leastBytes(shape, options.Threads)+64*float64(shape.Rows)); err != nil {
		return nil, err
	}
	if shape.Kind != shard.Sparse {
		f.dense = newDenseRows(shape, options.Threads)
		f.matrix = f.dense
	}
	f.means, f.squares = make([]float64, 0, shape.Rows), make([]float64, 0, shape.Rows)
	return f, nil
}

// AddFloats takes whole features.
func (f *Features) AddFloats(block []float64) {
	for feature := range slices.Chunk(block, f.shape.Cols) {
		f.describe(feature)
	}
	f.dense.Append(block)
}

// AddBytes takes whole features.
func (f *Features) AddBytes(block []uint8) {
	feature := make([]float64, f.shape.Cols)
	for bytes := range slices.Chunk(block, len(feature)) {
		f.AddFloats(widen(feature, bytes))
	}
}

// SetSparse takes all features, compressed.
func (f *Features) SetSparse(start []int, index []int32, value []float64) {
	for k, end := range start[1:] {
		feature := value[start[k]:end]
		fill := f.describe(feature)
		for e, v := range feature {
			if math.IsNaN(v) {
				feature[e] = fill
			}
		}
	}
	f.matrix = kernel.TakeRows(kernel.Sparse{Start: start, Index: index, Value: value}, f.shape.Cols, f.options.Threads)
}

// levelRatio is how many times the norm of a feature's differences from its first value that value must be, for the
// differences to be stored instead. They are then exact in the values' own type, and a huge mean costs no accuracy.
// A lower ratio would turn bytes into negative numbers, which take two.
const levelRatio = 256

// describe records the moments of a feature from the values that are listed, the others being 0. It may shift
// those values, and returns what a gap among them stands for.
func (f *Features) describe(values []float64) (fill float64) {
	seen, first := slices.IndexFunc(values, func(value float64) bool { return !math.IsNaN(value) }), 0.0
	if full := len(values) == f.shape.Cols; full && seen < 0 {
		f.empty, f.means, f.squares = append(f.empty, len(f.means)), append(f.means, 0), append(f.squares, 0)
		clear(values)
		return 0
	} else if full && f.options.Center {
		first = values[seen]
	}
	f.scratch = resized(f.scratch, len(values))
	differences, marks := f.scratch, f.marks[:(len(values)+63)/64]
	if kernel.ReplaceGaps(differences, marks, values, []float64{first}); first != 0 {
		floats.AddConst(-first, differences)
	}
	gaps := marks.Count()
	observed := float64(f.shape.Cols - gaps)
	excess, squares := floats.Sum(differences)/observed, floats.Dot(differences, differences)
	level := first != 0 && levelRatio*levelRatio*squares <= first*first && !f.shape.Genotypes
	if f.gaps += gaps; f.options.Center {
		squares -= observed * excess * excess
	} else {
		squares += float64(gaps) * excess * excess
	}
	f.means, f.squares = append(f.means, first+excess), append(f.squares, squares)
	if fill = first + excess; level {
		floats.AddConst(-first, values)
		fill = excess
	}
	if gaps > 0 && f.dense != nil {
		f.fills = append(append(f.fills, make([]float64, len(f.means)-1-len(f.fills))...), fill)
	}
	return fill
}

// Finish fills, centres and scales the features, and multiplies them by weights unless that is nil.
// Every agent calls it.
func (f *Features) Finish(network *comm.Network, weights []float64) Statistics {
	if f.dense != nil {
		f.dense.Fill(true, append(f.fills, make([]float64, f.shape.Rows-len(f.fills))...))
	}
	runtime.GC() // The solver then reuses the reader's buffers.
	stats := Statistics{Squares: f.squares, Empty: f.empty, Gaps: f.gaps}
	if factor := stats.scale(f.options, f.means, weights, f.shape.Scale, f.shape.Cols); factor != nil {
		f.matrix.WeighRows(factor)
	}
	stats.join(network, f.options.First)
	return stats
}

// Apply sets dst = BBᵀu, where B is this agent's columns of A.
func (f *Features) Apply(dst, u []float64, r int) {
	f.scratch = append(f.scratch[:0], u...)
	f.matrix.Apply(dst, f.centre(f.scratch, r), r)
	f.centre(dst, r)
}

// Loadings sets dst = Bᵀu, which is this agent's rows of Aᵀu.
func (f *Features) Loadings(dst, u []float64, r int) {
	f.matrix.Mul(dst, f.centre(slices.Clone(u), r), r)
}

// Scores returns Bx for this agent's rows of x, which is its term of Ax.
func (f *Features) Scores(x []float64, r int) []float64 {
	scores := make([]float64, f.shape.Cols*r)
	f.matrix.MulT(scores, x, r)
	return f.centre(scores, r)
}

// centre takes its mean from each of the r columns of u, if the rows are centred.
func (f *Features) centre(u []float64, r int) []float64 {
	if !f.options.Center {
		return u
	}
	sums := make([]float64, r)
	for row := range slices.Chunk(u, r) {
		floats.Add(sums, row)
	}
	for row := range slices.Chunk(u, r) {
		floats.AddScaled(row, -1/float64(f.shape.Cols), sums)
	}
	return u
}
