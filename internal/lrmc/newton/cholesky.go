package newton

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"dprg-mpi/internal/numeric/kernel"
)

// panel is the number of columns that are factored at a time.
const panel = 48

// cholesky solves a positive definite system. It keeps the lower triangle as panels of columns, each
// contiguous, so that the vector kernels do the work: gonum's own takes ten times as long.
type cholesky struct {
	order  int
	row    []float64   // for the caller to fill
	panels [][]float64 // from the diagonal down; the order is padded to whole panels
	work   []float64
}

func newCholesky(order int) *cholesky {
	padded := (order + panel - 1) / panel * panel
	c := &cholesky{order: order, row: make([]float64, padded), work: make([]float64, padded*panel)}
	for first := 0; first < padded; first += panel {
		c.panels = append(c.panels, make([]float64, (padded-first)*panel))
	}
	return c
}

// setRow takes row i of the matrix, up to the diagonal, from c.row.
func (c *cholesky) setRow(i int) {
	for k, p := range c.panels[:i/panel+1] {
		copy(p[(i-k*panel)*panel:][:panel], c.row[k*panel:])
	}
}

// solve destroys the matrix, and replaces b by the solution unless the matrix is not positive definite.
func (c *cholesky) solve(b []float64) bool {
	for i := c.order; i < len(c.row); i++ {
		clear(c.row)
		c.row[i] = 1
		c.setRow(i)
	}
	if !c.factor() {
		return false
	}
	y := c.row
	clear(y[copy(y, b):])
	for k, p := range c.panels {
		head, below := y[k*panel:][:panel], y[(k+1)*panel:]
		blas64.Trsv(blas.NoTrans, diagonal(p), blas64.Vector{N: panel, Inc: 1, Data: head})
		for i := range below {
			below[i] -= floats.Dot(p[(panel+i)*panel:][:panel], head)
		}
	}
	for k := len(c.panels) - 1; k >= 0; k-- {
		p, head := c.panels[k], y[k*panel:][:panel]
		for i, known := range y[(k+1)*panel:] {
			floats.AddScaled(head, -known, p[(panel+i)*panel:][:panel])
		}
		blas64.Trsv(blas.Trans, diagonal(p), blas64.Vector{N: panel, Inc: 1, Data: head})
	}
	copy(b, y)
	return true
}

func diagonal(p []float64) blas64.Triangular {
	return blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: panel, Stride: panel, Data: p}
}

func (c *cholesky) factor() bool {
	const square = panel * panel
	small := make([]float64, square)
	for k, p := range c.panels {
		if _, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: panel, Stride: panel, Data: p}); !ok {
			return false
		}
		below := p[square:]
		transpose(small, p)
		inverse := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: panel, Stride: panel, Data: small}
		lapack64.Trtri(inverse)
		for i := range panel {
			clear(small[i*panel:][:i])
		}
		kernel.MulAdd(below, nil, 1, c.work[:copy(c.work, below)], small, panel, panel)
		for l, later := range c.panels[k+1:] {
			transpose(small, below[l*square:])
			kernel.MulAdd(later, later, -1, below[l*square:], small, panel, panel)
		}
	}
	return true
}

func transpose(dst, square []float64) {
	for i := range panel {
		for j, value := range square[i*panel:][:panel] {
			dst[j*panel+i] = value
		}
	}
}
