package pencil

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
)

// ritz is the decomposition of a small symmetric matrix, with the eigenvalues that are wanted most coming first.
type ritz struct {
	values  []float64
	vectors *mat.Dense // one in each column
	storage []float64  // of both

	eigen *dense.Eigen // made when first needed
	order []int
}

func newRitz(n int) *ritz {
	storage := make([]float64, n+n*n)
	return &ritz{values: storage[:n], vectors: mat.NewDense(n, n, storage[n:]), storage: storage}
}

// factor decomposes the symmetric part of h, sorted so that sign·value rises, and reports whether it could.
// Eigenvalues up to zero need no digits of their own.
func (z *ritz) factor(h []float64, sign, zero float64) bool {
	n := len(z.values)
	if z.eigen == nil {
		z.eigen, z.order = dense.NewEigen(n), make([]int, n)
	}
	eigen := z.eigen
	if graded(h, n, zero) && dense.Finite(h...) {
		jacobi(eigen, h, zero)
	} else if !eigen.Factor(h) {
		return false
	}
	for k := range z.order {
		z.order[k] = k
	}
	slices.SortStableFunc(z.order, func(i, j int) int { return cmp.Compare(sign*eigen.Values[i], sign*eigen.Values[j]) })
	for k, from := range z.order {
		z.values[k] = eigen.Values[from]
		for i := range n {
			z.vectors.Set(i, k, eigen.Vectors[i*n+from])
		}
	}
	return true
}

// decompose has agent 0 decompose h, and leaves all agents the same bits.
func (p *Problem) decompose(network Network, h *mat.Dense, zero float64) (*ritz, error) {
	z := newRitz(width(h))
	optim.Decide(network, z.storage, func() {
		if !z.factor(dense.Data(h), p.sign(), zero) {
			z.values[0] = math.NaN()
		}
	})
	if !dense.Finite(z.storage...) {
		return nil, ErrOverflow
	}
	return z, nil
}

// graded reports whether the diagonal is so spread that LAPACK, whose errors are on the scale of the largest
// entry, would cost the least eigenvalue above zero digits that the matrix holds.
func graded(h []float64, n int, zero float64) bool {
	least, most := math.Inf(1), 0.0
	for j := range n {
		if entry := math.Abs(h[j*n+j]); entry > zero {
			least, most = min(least, entry), max(most, entry)
		}
	}
	return most > 1e6*least
}

// jacobi decomposes h by plane rotations, which find each eigenvalue of a graded matrix to its own
// relative accuracy (Demmel and Veselić, 1992). The values are left unsorted.
func jacobi(dst *dense.Eigen, h []float64, zero float64) {
	const sweeps = 40
	n := len(dst.Values)
	a, rows := mat.NewDense(n, n, slices.Clone(h)), dense.Identity(n)
	dense.Symmetrize(dense.Data(a), n)
	for sweep, turned := 0, true; turned && sweep < sweeps; sweep++ {
		turned = false
		for i := range n {
			for j := range i {
				if max(math.Abs(a.At(i, i)), math.Abs(a.At(j, j)), math.Abs(a.At(i, j))) > zero {
					turned = annul(a, rows, i, j) || turned
				}
			}
		}
	}
	copy(dst.Values, diagonalOf(a))
	kernel.Transpose(dst.Vectors, dense.Data(rows), n, n)
}

// annul turns a, and the eigenvectors in rows with it, so that a_ij vanishes. It reports whether that was needed.
func annul(a, rows *mat.Dense, i, j int) bool {
	first, second, off := a.At(i, i), a.At(j, j), a.At(i, j)
	if math.Abs(off) <= epsilon*math.Sqrt(math.Abs(first))*math.Sqrt(math.Abs(second)) {
		return false
	}
	half := (second - first) / 2
	tangent := off / (half + math.Copysign(math.Hypot(half, off), half))
	cosine := 1 / math.Hypot(1, tangent)
	for _, m := range []*mat.Dense{a, rows} {
		u, v := m.RawRowView(i), m.RawRowView(j)
		for k := range u {
			u[k], v[k] = cosine*(u[k]-tangent*v[k]), cosine*(v[k]+tangent*u[k])
		}
	}
	u, v := a.RawRowView(i), a.RawRowView(j)
	u[i], u[j], v[i], v[j] = first-tangent*off, 0, 0, second+tangent*off
	a.SetCol(i, u)
	a.SetCol(j, v)
	return true
}

// largest is the greatest magnitude of an eigenvalue.
func (z *ritz) largest() float64 { return floats.Norm(z.values, math.Inf(1)) }
