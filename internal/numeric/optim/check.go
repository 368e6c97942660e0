package optim

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
)

// Check returns the start of a method, for which nil means a random one. The
// constructors of methods return no error, so it panics on a bad configuration,
// with an error that RunLocal and mpi.Run return as it is.
func Check(m manifold.Manifold, p manifold.Problem, network any, start *mat.Dense) *mat.Dense {
	switch {
	case m == nil:
		panic(fault.Input("the Manifold is nil: give one, such as manifold.NewStiefel(d, r)"))
	case p == nil:
		panic(fault.Input("the Problem is nil: give this agent's objective"))
	case network == nil:
		panic(fault.Input("the Network is nil: give the one from comm.NewNetwork"))
	case start == nil:
		return manifold.Random(m, 1)
	}
	d, r := m.Dims()
	if rows, cols := start.Dims(); rows != d || cols != r {
		panic(fault.Input("the Start is %d x %d, but the manifold's points are %d x %d: give a matrix of that size",
			rows, cols, d, r))
	}
	if start.RawMatrix().Stride != r {
		start = mat.DenseCopyOf(start)
	}
	if !dense.Finite(dense.Data(start)...) {
		panic(fault.Input("the Start has an entry that is not finite: give a point of the manifold"))
	}
	return start
}
