package manifold_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/manifold"
)

// The nearest matrix with orthonormal columns.
func ExampleNewStiefel() {
	x := mat.NewDense(3, 2, []float64{3, 0, 4, 0, 0, 2})
	if err := manifold.NewStiefel(3, 2).Project(x, x); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.1f\n", x.RawMatrix().Data)
	// Output: [0.6 0.0 0.8 0.0 0.0 1.0]
}

// The gradient of the first entry's square is twice that entry, and the check notices when it is not.
func ExampleCheckGradient() {
	for _, factor := range []float64{2, 1} {
		problem := manifold.Func(func(dst, x *mat.Dense) float64 {
			dst.Zero()
			dst.Set(0, 0, factor*x.At(0, 0))
			return x.At(0, 0) * x.At(0, 0)
		})
		fmt.Println(manifold.CheckGradient(manifold.NewSphere(3, 1), problem, 1) == nil)
	}
	// Output:
	// true
	// false
}
