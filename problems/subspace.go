package problems

import (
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
	wide := manifold.NewStiefel(d, width)
	basis, image := mat.NewDense(d, width, nil), dense.NewStream(seed, "start").Gaussian(d, width)
	for range passes {
		if err := wide.Project(basis, image); err != nil {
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
