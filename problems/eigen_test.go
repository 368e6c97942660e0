package problems_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
)

func TestRoundingOfAHeavyColumnDoesNotExcuseAWholeResidual(t *testing.T) {
	a, m := dense.NewStream(1, "heavy").Gaussian(50, 20), manifold.NewStiefel(20, 2)
	a.Set(0, 0, 1e12)
	wrong := mat.NewDense(20, 2, nil) // The second column is no eigenvector.
	wrong.Set(0, 0, 1)
	wrong.Set(1, 1, 1)
	onRing(t, 1, func(network *comm.Network) error {
		p, gradient := problems.NewPCA(m, problems.NewScatter(a)), dense.Like(wrong)
		_, _, err := p.Start(network, 1)
		manifold.Gradient(gradient, dense.Like(wrong), m, p, wrong)
		if got := p.Prepare(wrong, gradient, p.Curvature()); got < 0.1 {
			t.Errorf("the stationarity is %g", got)
		}
		return err
	})
}
