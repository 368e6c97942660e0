package problems_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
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

// unrounded hides Rounding, and nothing else.
type unrounded struct{ manifold.Preconditioned }

func TestRoundingDoesNotSlowAnIllConditionedGEVP(t *testing.T) {
	const d, r = 40, 4
	var iterations [2]int
	for seed := range uint64(6) {
		a := manifold.Random(manifold.NewStiefel(d, d), seed)
		dense.ScaleRows(dense.Data(a), d, func(i int) float64 { return math.Pow(1e4, math.Pow(float64(i)/d, 3)) })
		onRing(t, 1, func(network *comm.Network) error {
			m, _ := manifold.NewGeneralizedStiefel(dense.Identity(d), r)
			p, err := problems.NewGEVP(m, problems.NewScatter(a), network)
			if err != nil {
				return err
			}
			for k, problem := range []manifold.Problem{p, unrounded{p}} {
				state, err := spmd.Minimize(m, problem, manifold.Random(m, seed+100), nil)
				if iterations[k] += state.Iteration; k == 0 && err != nil {
					return err
				}
			}
			return nil
		})
	}
	t.Log(iterations)
	if 4*iterations[0] > 3*iterations[1] {
		t.Errorf("%d iterations, and %d without Rounding", iterations[0], iterations[1])
	}
}
