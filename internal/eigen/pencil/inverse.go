package pencil

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// The errors of Smallest.
var (
	ErrOverflow   = errors.New("AᵀA against B overflows: rescale the data or B")
	ErrIndefinite = errors.New("the matrix has a negative eigenvalue: give a positive semidefinite one, " +
		"such as its sum with a multiple of B")
)

// shiftedInverse solves with a matrix K just above C. The smallest eigenvalues are crowded together on the scale
// of the largest, and no r x r statistic can spread them; the inverse does.
type shiftedInverse struct {
	factor   blas64.Triangular
	diagonal []float64 // of K
	// dependent lists the columns that, but for rounding, are combinations of those before them.
	dependent []int
}

// newShiftedInverse raises each entry of C's diagonal by a share of itself, and by that share of B times the least
// c_ii/b_ii. A shift on the scale of the largest entries would blur the smallest eigenvalues.
func newShiftedInverse(c *mat.Dense, m metric, least float64) (*shiftedInverse, error) {
	d := width(c)
	if least == 0 {
		least = 1 // C is zero.
	}
	b, k := m.lowered(identity(d)), dense.Like(c)
	for _, share := range []float64{1e-13, 1e-11, 1e-9, 1e-7, 1e-5} { // The last admits a matrix stored to six digits.
		dense.Add(dense.Data(k), dense.Data(c), share*least, dense.Data(b))
		for i := range d {
			k.Set(i, i, k.At(i, i)+share*math.Abs(c.At(i, i)))
		}
		s, ok := &shiftedInverse{diagonal: diagonalOf(k)}, false
		if !dense.Finite(dense.Data(k)...) {
			return nil, ErrOverflow
		} else if s.factor, ok = cholesky(k); !ok {
			continue
		}
		for i, pivot := range diagonalOf(k) {
			if pivot*pivot < 10*share*c.At(i, i) {
				s.dependent = append(s.dependent, i)
			}
		}
		return s, nil
	}
	return nil, ErrIndefinite
}

// solve sets dst = K⁻¹v; dst may be v.
func (s *shiftedInverse) solve(dst, v *mat.Dense) {
	dst.Copy(v)
	lapack64.Potrs(s.factor, dst.RawMatrix())
}
