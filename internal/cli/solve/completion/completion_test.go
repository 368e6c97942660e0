package completion_test

import (
	"fmt"
	"strings"
	"testing"

	"dprg-mpi/internal/cli/solve/solvetest"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

func TestCompletionWarnsOfAnUndeterminedOrPoorFit(t *testing.T) {
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Completed, "lrmc --oversampling 1 --tol 0 --max-iter 20"),
		"too few observations")
	solvetest.Notes(t, solvetest.Solve(t, 2, spmd.Converged, "lrmc --noise 1"), "residual is large")
}

func TestRidgeAutoRecoversExactDataAndGuardsNoisyData(t *testing.T) {
	for _, noise := range []float64{0, 2} {
		a, truth, _ := problems.SyntheticColumns{Rows: 60, Cols: 300, Rank: 3, Oversampling: 3, Noise: noise}.Generate(0, 1)
		var text strings.Builder
		for column := range 300 {
			for k := a.Start[column]; k < a.Start[column+1]; k++ {
				fmt.Fprintln(&text, a.Index[k], column, a.Value[k])
			}
		}
		s := solvetest.Solve(t, 4, spmd.Converged, "lrmc -r 3 --data",
			solvetest.Write(t, "a", text.String()), "--truth", solvetest.WriteMatrix(t, truth)).Summary
		if ridge := s.Settings["ridge"].(float64); (ridge > 0) != (noise > 0) || noise == 0 && *s.Distance > 1e-6 {
			t.Errorf("noise %v: ridge %v, distance %v", noise, ridge, *s.Distance)
		}
	}
}
