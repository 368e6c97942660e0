package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/kernel"
)

// Triangle is the lower half of a square matrix, packed by rows. It holds a symmetric matrix A, and after
// Cholesky the factor L of A = LLᵀ. Up to the order 40, factoring and solving allocate nothing.
type Triangle []float64

// A large triangle is factored a band of rows at a time, and solved a strip at a time, so that the vector kernels do
// nearly all the work. Both are multiples of the kernels' tiles.
const band, strip = 80, 40

// Packed is the place of entry (i, j) of a symmetric matrix in a Triangle. Packed(n, 0) is the length of one of order n.
func Packed(i, j int) int { return max(i, j)*(max(i, j)+1)/2 + min(i, j) }

// Pack returns the lower half of the first n rows and columns of a, whose rows have stride values.
func Pack(a []float64, n, stride int) Triangle {
	t := make(Triangle, Packed(n, 0))
	for i := range n {
		copy(t.Row(i), a[i*stride:])
	}
	return t
}

// LowerHalf returns that of the symmetric matrix of order n which apply multiplies by. It holds few columns at a time.
func LowerHalf(n int, apply func(dst, x *mat.Dense)) Triangle {
	t, room := make(Triangle, Packed(n, 0)), make([]float64, 2*n*band)
	for first := 0; first < n; first += band {
		count := min(band, n-first)
		x, image := Over(room[:n*count], count), Over(room[n*count:][:n*count], count)
		x.Zero()
		for j := range count {
			x.Set(first+j, j, 1)
		}
		apply(image, x)
		for i := first; i < n; i++ {
			copy(t.Row(i)[first:], image.RawRowView(i))
		}
	}
	return t
}

// Diagonal returns a copy of the diagonal.
func (t Triangle) Diagonal() []float64 {
	diagonal := make([]float64, t.Order())
	for j := range diagonal {
		diagonal[j] = t.Row(j)[j]
	}
	return diagonal
}

// Norm is the 1-norm of the symmetric matrix.
func (t Triangle) Norm() float64 {
	sums := make([]float64, t.Order())
	for i := range sums {
		sums[i] = floats.Norm(t.Row(i), 1)
		for j, entry := range t.Row(i)[:i] {
			sums[j] += math.Abs(entry)
		}
	}
	return floats.Norm(sums, math.Inf(1))
}

// Order is the number of rows.
func (t Triangle) Order() int { return int(math.Sqrt(float64(2 * len(t)))) }

// Row is row i, up to and with the diagonal.
func (t Triangle) Row(i int) []float64 { return t[i*(i+1)/2:][:i+1] }

// Dense returns a square copy, with zeros above the diagonal.
func (t Triangle) Dense() *mat.Dense {
	m := mat.NewDense(t.Order(), t.Order(), nil)
	for i := range t.Order() {
		copy(m.RawRowView(i), t.Row(i))
	}
	return m
}

// Cholesky replaces A by L, and reports whether every pivot was above floor times its diagonal entry of A. Any other
// is raised to that. So a floor well above rounding, such as 1e-12, gives a singular A the factor of a nearby definite
// matrix. With a floor of 0, the result says whether A is positive definite, and L is useless if it is not.
func (t Triangle) Cholesky(floor float64) (definite bool) {
	n := t.Order()
	definite = t.factorBlock(0, min(n, band), nil, floor)
	if n <= band {
		return definite
	}
	room, products := make([]float64, n*band), make([]float64, band*band)
	for first := band; first < n && (definite || floor > 0); first += band {
		height := min(band, n-first)
		left := t.transposed(room, first, height)
		t[:Packed(first, 0)].Forward(left, height)
		for i := range height {
			for j, row := 0, t.Row(first+i); j < first; j++ {
				row[j] = left[j*height+i]
			}
		}
		kernel.Cross(products[:height*height], left, left, height, height)
		definite = t.factorBlock(first, height, products, floor) && definite
	}
	return definite
}

// factorBlock factors a block on the diagonal, less the products of the factored columns to its left, if it has any.
func (t Triangle) factorBlock(first, height int, products []float64, floor float64) (definite bool) {
	const leastPivot = 1e-280 // An empty row must still be one to divide by.
	definite = true
	for i := range height {
		row := t.Row(first + i)[first:]
		least := floor * row[i]
		if products != nil {
			floats.Sub(row, products[i*height:][:i+1])
		}
		for j := range i {
			above := t.Row(first + j)[first:]
			row[j] = (row[j] - floats.Dot(row[:j], above[:j])) / above[j]
		}
		pivot := row[i] - floats.Dot(row[:i], row[:i])
		if !(pivot > max(least, 0)) {
			pivot, definite = max(least, leastPivot), false
		}
		row[i] = math.Sqrt(pivot)
	}
	return definite
}

// transposed returns the transpose of the part of some rows that is left of the first one's diagonal.
func (t Triangle) transposed(room []float64, first, height int) []float64 {
	for i := range height {
		for j, value := range t.Row(first + i)[:first] {
			room[j*height+i] = value
		}
	}
	return room[:first*height]
}

// Solve replaces b, which has q columns, by A⁻¹b.
func (t Triangle) Solve(b []float64, q int) {
	t.Forward(b, q)
	t.Backward(b, q)
}

// Forward replaces b, which has q columns, by L⁻¹b.
func (t Triangle) Forward(b []float64, q int) {
	n := len(b) / q
	if q == 1 {
		for i := range b {
			row := t.Row(i)
			b[i] = (b[i] - floats.Dot(row[:i], b[:i])) / row[i]
		}
		return
	}
	left := stripRoom(n)
	for first := 0; first < n; first += strip {
		height := min(strip, n-first)
		part := b[first*q:][:height*q]
		if first > 0 {
			for i := range height {
				copy(left[i*first:][:first], t.Row(first+i))
			}
			kernel.MulAdd(part, part, -1, left[:height*first], b[:first*q], first, q)
		}
		for i := range height {
			row, y := t.Row(first + i)[first:], part[i*q:][:q]
			if i > 0 {
				kernel.MulAdd(y, y, -1, row[:i], part[:i*q], i, q)
			}
			floats.Scale(1/row[i], y)
		}
	}
}

// Backward replaces b, which has q columns, by L⁻ᵀb.
func (t Triangle) Backward(b []float64, q int) {
	n := len(b) / q
	if q == 1 {
		for i := n - 1; i >= 0; i-- {
			row := t.Row(i)
			b[i] /= row[i]
			floats.AddScaled(b[:i], -b[i], row[:i])
		}
		return
	}
	left := stripRoom(n)
	for first := (n - 1) / strip * strip; first >= 0; first -= strip {
		height := min(strip, n-first)
		part := b[first*q:][:height*q]
		for i := height - 1; i >= 0; i-- {
			row, y := t.Row(first + i)[first:], part[i*q:][:q]
			floats.Scale(1/row[i], y)
			kernel.MulAdd(part[:i*q], part[:i*q], -1, row[:i], y, 1, q)
		}
		if first > 0 {
			kernel.MulAdd(b[:first*q], b[:first*q], -1, t.transposed(left, first, height), part, height, q)
		}
	}
}

func stripRoom(n int) []float64 {
	if n <= strip {
		return nil
	}
	return make([]float64, strip*n)
}
