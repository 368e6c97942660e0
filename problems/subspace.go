package problems

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/manifold"
)

// dominantSubspace approximates the top r eigenvectors of the sum of the agents'
// symmetric operators by subspace iteration. Spare columns make it fast whatever
// the gap after eigenvalue r.
func dominantSubspace(a Scatter, network Network, d, r, passes int, seed uint64) (*mat.Dense, error) {
	width := min(d, r+max(5, r/2))
	pair := dense.Several(2, d, width)
	basis, image := pair[0], pair[1]
	dense.NewStream(seed, "start").Normal(dense.Data(image))
	for range passes {
		if err := orthonormalize(basis, image); err != nil {
			return nil, err
		}
		a.Apply(dense.Data(image), dense.Data(basis), width)
		network.Sum(dense.Data(image))
	}

	projected, eigen := make([]float64, width*width), dense.NewEigen(width)
	kernel.Cross(projected, dense.Data(basis), dense.Data(image), width, width)
	if !eigen.Factor(projected) {
		return nil, manifold.ErrNotFinite
	}
	top := mat.DenseCopyOf(mat.NewDense(width, width, eigen.Vectors).Slice(0, width, width-r, width))
	x := mat.NewDense(d, r, nil)
	kernel.MulAdd(dense.Data(x), nil, 1, dense.Data(basis), dense.Data(top), width, r)
	return x, nil
}

// orthonormalize sets dst to an orthonormal basis of the span of y, which it may
// overwrite. Every agent repeats this, so it goes by yᵀy where it can, which takes
// two thin products where a projection would fall back on the SVD.
func orthonormalize(dst, y *mat.Dense) error {
	d, width := y.Dims()
	gram, eigen := make([]float64, width*width), dense.NewEigen(width)
	for range 2 {
		kernel.Cross(gram, dense.Data(y), dense.Data(y), width, width)
		if !eigen.Factor(gram) || !(eigen.Values[0] > 1e-12*eigen.Values[width-1] && eigen.Values[0] > 1e-200) {
			break
		}
		accurate := eigen.Values[0] > 1e-3*eigen.Values[width-1] // The error is the rounding over that ratio.
		for j, value := range eigen.Values {
			eigen.Values[j] = 1 / math.Sqrt(value)
		}
		eigen.Compose(gram, eigen.Values)
		if kernel.MulAdd(dense.Data(dst), nil, 1, dense.Data(y), gram, width, width); accurate {
			return nil
		}
		y.Copy(dst)
	}
	return manifold.NewStiefel(d, width).Project(dst, y)
}
