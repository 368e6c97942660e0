package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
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
		sumRoughly(network, dense.Data(image))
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

// sumRoughly is network.Sum at half the traffic for a long message, to about five
// digits of the largest value, which is plenty for a start. It rounds the values to
// integers so small that two share a float64, and their sums neither round nor meet.
func sumRoughly(network Network, values []float64) {
	const long, half = 1 << 15, 1 << 26
	if len(values) < long || network.Size() == 1 || network.Size() > 1<<10 {
		network.Sum(values)
		return
	}
	bound := []float64{max(floats.Max(values), -floats.Min(values))}
	network.Sum(bound) // It bounds every partial sum.
	scale := half / 4 / bound[0]
	if !dense.Finite(scale, bound[0]) {
		network.Sum(values)
		return
	}
	pairs := (len(values) + 1) / 2
	packed, rest := values[:pairs], values[pairs:]
	for k := range packed {
		if packed[k] = half * math.RoundToEven(scale*packed[k]); k < len(rest) {
			packed[k] += math.RoundToEven(scale * rest[k])
		}
	}
	network.Sum(packed)
	unit := 1 / scale
	for k, both := range packed {
		high := math.RoundToEven(both / half)
		if packed[k] = high * unit; k < len(rest) {
			rest[k] = (both - half*high) * unit
		}
	}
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
