package consensus_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/spmd"
)

func TestConsensusKeepsToTheTheorem(t *testing.T) {
	for _, name := range []string{"stiefel", "sphere", "oblique", "so"} {
		line := "consensus --dim 4 -r 3 --tol 1e-12 --manifold " + name
		single, want := solvetest.Solve(t, 9, spmd.Converged, line).Summary.Consensus, (1+2*math.Cos(2*math.Pi/9))/3
		if !floats.EqualApprox([]float64{single.Rate, single.Sigma2T}, []float64{want, want}, 1e-3) {
			t.Errorf("%s: %+v, want a rate of %v", name, single, want)
		}
		c := solvetest.Solve(t, 9, spmd.Converged, line, "--consensus-steps", single.TheoremT).Summary.Consensus
		if !(c.WorstRate > 0 && c.WorstRate <= c.TheoremRate && c.TheoremRate < 1) {
			t.Errorf("%s breaks the theorem: %+v", name, c)
		}
	}
}
