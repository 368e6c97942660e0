package pencil

import (
	"errors"
	"math"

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
	factor   dense.Triangle
	diagonal []float64 // of K
	// dependent lists the columns that, but for rounding, are combinations of those before them.
	dependent []int
}

// newShiftedInverse raises each entry of C's diagonal by a share of itself, and by that share of B times the least
// c_ii/b_ii. A shift on the scale of the largest entries would blur the smallest eigenvalues.
//
// The first share is about C's own rounding: any more would show in the eigenvectors that Lanczos finds from K, and
// with any less K⁻¹ would magnify the rounding of a residual. The last admits a matrix that was stored to six digits.
func newShiftedInverse(c dense.Triangle, m metric, least float64) (*shiftedInverse, error) {
	if least == 0 {
		least = 1 // C is zero.
	}
	diagonal := c.Diagonal()
	for _, share := range []float64{rounding, 1e-13, 1e-11, 1e-9, 1e-7, 1e-5} {
		k := dense.LowerHalf(len(diagonal), func(dst, x *mat.Dense) { dst.Copy(m.lowered(x)) })
		dense.Add(k, c, share*least, k)
		for i, entry := range diagonal {
			k.Row(i)[i] += share * math.Abs(entry)
		}
		s := &shiftedInverse{factor: k, diagonal: k.Diagonal()}
		if !dense.Finite(k...) {
			return nil, ErrOverflow
		} else if !k.Cholesky(share / 2) {
			continue
		}
		for i, pivot := range k.Diagonal() {
			if pivot*pivot < 10*max(share, 1e-13)*diagonal[i] {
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
	s.factor.Solve(dense.Data(dst), width(dst))
}

// Shifted returns the Cholesky factor of a definite matrix just above C, for a problem of the smallest eigenvalues.
func (p *Problem) Shifted() dense.Triangle { return p.inverse.factor }
