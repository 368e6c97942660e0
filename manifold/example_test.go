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
