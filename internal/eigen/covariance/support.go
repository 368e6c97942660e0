package covariance

import (
	"slices"

	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/problems"
)

// trimmed is a Gram matrix without the columns that are zero throughout, such as
// the borders of images. The cost of a product is the square of what remains.
type trimmed struct {
	gram    *kernel.Symmetric
	columns []int
	in, out []float64
}

// trim returns gram, or a smaller matrix that multiplies alike.
func trim(gram *kernel.Symmetric, d, threads int) problems.Scatter {
	var columns []int
	for j := range d {
		if gram.At(j, j) != 0 {
			columns = append(columns, j)
		}
	}
	if d < 100 || 50*len(columns) > 49*d { // Too little to repay the copying.
		return gram
	}
	at := func(i, j int) float64 { return gram.At(columns[i], columns[j]) }
	return &trimmed{columns: columns, gram: kernel.NewSymmetric(len(columns), threads, at)}
}

func (t *trimmed) Apply(dst, x []float64, r int) {
	size := len(t.columns) * r
	t.in, t.out = slices.Grow(t.in[:0], size)[:size], slices.Grow(t.out[:0], size)[:size]
	t.eachRun(r, func(short, long, length int) { copy(t.in[short:], x[long:][:length]) })
	t.gram.Apply(t.out, t.in, r)
	clear(dst)
	t.eachRun(r, func(short, long, length int) { copy(dst[long:], t.out[short:][:length]) })
}

// eachRun visits the stretches of consecutive columns, as offsets into a trimmed
// and a whole matrix of r values a row.
func (t *trimmed) eachRun(r int, visit func(short, long, length int)) {
	first := 0
	for k, column := range t.columns {
		if k+1 == len(t.columns) || t.columns[k+1] != column+1 {
			visit(first*r, t.columns[first]*r, (k+1-first)*r)
			first = k + 1
		}
	}
}
