package lanczos

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// triangle is a factor R, triangular but for the order of its rows and columns.
type triangle struct {
	r, inverse [square]float64
	lost       [width]bool // columns of which too little was left to tell how much
	mild       bool        // no column lost much, so that the result is orthonormal to rounding
}

// resolution is the least share of a column's square that a difference of squares can tell.
const resolution = 1e-13

// factorBlock returns R with RᵀR = gram − hᵀh, for the first n columns. If gram = WᵀW and h = VᵀW, then
// (W − Vh)R⁻¹ is orthonormal. Where a column is lost the diagonal is raised, as in shifted Cholesky QR, so that
// the column is only magnified, for the next round to judge.
func factorBlock(gram, h []float64, n int) triangle {
	left := [square]float64(gram)
	for ; len(h) > 0; h = h[width:] {
		for i, value := range h[:width] {
			floats.AddScaled(left[i*width:][:width], -value, h[:width])
		}
	}
	for shift := 0.0; ; shift = max(resolution, 10*shift) {
		if t, ok := factorShifted(left, gram, n, shift); ok && (shift > 0 || t.lost == [width]bool{}) || shift > 1 {
			return t
		}
	}
}

// factorShifted takes the largest column first, by LAPACK's Cholesky with pivoting. No entry then exceeds the
// diagonal of its row, and multiplying by the inverse is as accurate as solving.
func factorShifted(a [square]float64, gram []float64, n int, shift float64) (t triangle, ok bool) {
	for j := range n {
		a[j*width+j] += shift * gram[j*width+j]
	}
	order := make([]int, n)
	u, _, ok := lapack64.Pstrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: width, Data: a[:]}, order, 0,
		make([]float64, 2*n))
	inverse := a
	u.Data = inverse[:]
	t.mild, ok = true, ok && lapack64.Trtri(u)
	for k, i := range order {
		share := a[k*width+k] * a[k*width+k] / gram[i*width+i]
		t.lost[i], t.mild = share <= resolution+shift, t.mild && share > 0.8
		for l := k; l < n; l++ {
			t.r[i*width+order[l]], t.inverse[i*width+order[l]] = a[k*width+l], inverse[k*width+l]
		}
	}
	return t, ok
}
