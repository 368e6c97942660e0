package solve

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/results"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

func TestTheAutomaticStepIsSafeOnEveryGraph(t *testing.T) {
	if testing.Short() {
		t.Skip("many iterations")
	}
	unlike := dense.NewStream(1, "unlike").Gaussian(160, 6) // Each pair of agents favours its own axis.
	unlike.Apply(func(i, j int, v float64) float64 { return v * (1 + map[bool]float64{true: 3 + float64(j)}[i/40 == j]) }, unlike)
	for _, o := range []Options{
		with(PCA, func(o *Options) { o.Source.Path, o.Rank = writeMatrix(t, unlike), 2 }),
		with(LRMC, func(o *Options) { o.Rows, o.Cols, o.Rank, o.Oversampling = 30, 200, 2, 5 }),
	} {
		for _, o.Graph = range Graphs {
			for _, o.Algorithm = range []string{"dprgt", "drgta", "rextra"} {
				if s := mustSolve(t, 8, o, spmd.Converged).Summary; s.Distance != nil && *s.Distance > 1e-6 {
					t.Errorf("%s on %s ends %g from the truth", o.Algorithm, o.Graph, *s.Distance)
				}
			}
		}
	}
}

func TestARunThatCannotConvergeSaysWhy(t *testing.T) {
	for _, c := range []struct {
		status spmd.Status
		note   string
		change func(*Options)
	}{
		{spmd.Diverged, "lower --step", func(o *Options) { o.Algorithm, o.Step = "dprgt", new(1e3) }},
		{spmd.Diverged, "lower --step", func(o *Options) { o.Algorithm, o.Step, o.Standardize = "rextra", new(math.MaxFloat64), true }},
		{spmd.IterationLimit, "raise --max-iter", func(o *Options) { o.MaxIter = new(2) }},
		{spmd.IterationLimit, "step vanishes", func(o *Options) { o.Algorithm, o.MaxIter = "dprgd", new(200) }},
		{spmd.IterationLimit, "leave out --step", func(o *Options) { o.Step, o.MaxIter = new(1e-12), new(200) }},
		{spmd.IterationLimit, "raise --tol", func(o *Options) { o.Tol, o.MaxIter = 1e-30, new(300) }},
	} {
		o := with(PCA, func(o *Options) { o.Init, o.Samples = "random", 50 })
		c.change(&o)
		result := mustSolve(t, 4, o, c.status)
		mustNote(t, result, c.note)
		if s := result.Summary; !dense.Finite(append(dense.Data(result.X), s.Objective, s.GradNorm, s.ConsensusError)...) {
			t.Errorf("the result is not finite: %+v", s)
		}
	}
}

func TestTheDefaultStaysAtTheSolutionOnceThere(t *testing.T) {
	for _, problem := range []string{PCA, GEVP, LRMC} {
		o := with(problem, func(o *Options) {
			o.Tol, o.MaxIter, o.ReportEvery, o.Cols, o.Oversampling = 0, new(400), new(1), 200, 4
		})
		for _, row := range mustSolve(t, 5, o, spmd.Completed).Trace[100:] {
			if !(row[results.Distance] < 1e-11) {
				t.Fatalf("%s is %g from the truth at iteration %v", problem, row[results.Distance], row[results.Iteration])
			}
		}
	}
}

func TestTheDefaultSlowsDownWhenItsMixingIsFixedTooWeak(t *testing.T) {
	o := with(LRMC, func(o *Options) { o.Rows, o.Cols, o.Rank, o.Oversampling, o.ConsensusSteps = 30, 200, 2, 5, new(2) })
	if s := mustSolve(t, 12, o, spmd.Converged).Summary; *s.Distance > 1e-6 {
		t.Errorf("it ends %g from the truth", *s.Distance)
	}
}

func TestCompletionWarnsOfAnUndeterminedOrPoorFit(t *testing.T) {
	few := with(LRMC, func(o *Options) { o.Oversampling, o.Tol, o.MaxIter = 1, 0, new(20) })
	mustNote(t, mustSolve(t, 2, few, spmd.Completed), "too few observations")
	mustNote(t, mustSolve(t, 2, with(LRMC, func(o *Options) { o.Noise = 1 }), spmd.Converged), "residual is large")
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
		o := with(LRMC, func(o *Options) {
			o.Source.Path, o.Truth, o.Rank, o.Ridge = write(t, "a", text.String()), writeMatrix(t, truth), 3, nil
		})
		s := mustSolve(t, 4, o, spmd.Converged).Summary
		if ridge := s.Settings["ridge"].(float64); (ridge > 0) != (noise > 0) || noise == 0 && *s.Distance > 1e-6 {
			t.Errorf("noise %v: ridge %v, distance %v", noise, ridge, *s.Distance)
		}
	}
}

func TestStochasticDescentNearsTheSolution(t *testing.T) {
	for _, problem := range []string{PCA, GEVP, LRMC} {
		o := with(problem, func(o *Options) {
			o.Algorithm, o.Rank, o.Samples, o.Rows, o.Cols, o.Oversampling, o.Tol, o.MaxIter = "dprgd", 2, 100, 30, 200, 5, 0, new(3000)
		})
		full := mustSolve(t, 2, o, spmd.Completed)
		if o.BatchSize = 100; !mat.EqualApprox(mustSolve(t, 2, o, spmd.Completed).X, full.X, 1e-9) {
			t.Errorf("%s: a batch of everything is not DPRGD", problem)
		}
		o.BatchSize = 25
		s := mustSolve(t, 2, o, spmd.Completed).Summary
		if *s.Distance == *full.Summary.Distance || *s.Distance > *full.Summary.Distance+0.15 {
			t.Errorf("%s: distance %v with batches, %v without", problem, *s.Distance, *full.Summary.Distance)
		}
	}
	mustRefuse(t, 2, with(PCA, func(o *Options) { o.BatchSize = 5 }), "--algorithm dprgd")
}

func TestConsensusKeepsToTheTheorem(t *testing.T) {
	for _, name := range []string{"stiefel", "sphere", "oblique", "so"} {
		o := with(Consensus, func(o *Options) { o.Manifold, o.Dim, o.Rank, o.Tol = name, 4, 3, 1e-12 })
		single := mustSolve(t, 9, o, spmd.Converged).Summary.Consensus
		if want := (1 + 2*math.Cos(2*math.Pi/9)) / 3; !floats.EqualApprox([]float64{single.Rate, single.Sigma2T}, []float64{want, want}, 1e-3) {
			t.Errorf("%s: %+v, want a rate of %v", name, single, want)
		}
		o.ConsensusSteps = &single.TheoremT
		if c := mustSolve(t, 9, o, spmd.Converged).Summary.Consensus; !(c.WorstRate > 0 && c.WorstRate <= c.TheoremRate && c.TheoremRate < 1) {
			t.Errorf("%s breaks the theorem: %+v", name, c)
		}
	}
}
