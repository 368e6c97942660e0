package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
)

// Without its rule, each of these ends at a wrong rank or a wrong matrix, or takes more passes than it may.
func TestEachRuleHasAnInstanceThatNeedsIt(t *testing.T) {
	for rule, c := range map[string]struct {
		instance
		seed          uint64
		asked, passes int
	}{
		"prior floor":               {instance{100, 100, 5, 100, 2, 0}, 0, 5, 100},
		"mean floor":                {instance{100, 100, 5, 1000, 2, 0}, 0, 5, 88},
		"last step":                 {instance{100, 100, 5, 100, 2, 0}, 5, 10, 68},
		"blocks for slow stages":    {instance{100, 100, 5, 1, 2, 0}, 15, 5, 44},
		"blocks for a slow run":     {instance{100, 100, 5, 100, 2, 0}, 4, 10, 95},
		"blocks for a long run":     {instance{400, 20, 4, 1, 1.7, 0}, 0, 12, 160},
		"stages by the rank in use": {instance{400, 20, 4, 1, 2.5, 0}, 0, 20, 60},
		"settling":                  {instance{300, 300, 3, 2, 6, 3}, 3, 12, 100},
		"annealing in vain":         {instance{150, 400, 3, 2, 6, 1}, 4, 12, 48},
		"annealing":                 {instance{60, 60, 5, 10, 1.5, 0}, 20, 5, 200},
		"the end of annealing":      {instance{100, 200, 3, 2, 3, 1}, 0, 8, 40},
		"retrying":                  {instance{200, 200, 3, 10, 1.5, 0}, 9, 3, 499},
		"a lower rank":              {instance{80, 80, 3, 1, -10, 0}, 0, 10, 200},
		"creeping":                  {instance{100, 100, 5, 3, -25, 0}, 2, 12, 100},
		"no widening for annealing": {instance{1000, 1000, 6, 2, 6, 1}, 0, 50, 44},
		"widening at once":          {instance{150, 150, 30, 1, 2, 0}, 0, 48, 56},
	} {
		t.Run(rule, func(t *testing.T) {
			a, whole := c.generate(c.seed)
			fit, rmse, passes := finish(t, begin(t, a, c.asked, nil), whole)
			if rmse > max(c.noise, 1e-6) || fit.Rank != c.rank || passes > c.passes {
				t.Errorf("error %.1e at rank %d, after %d passes", rmse, fit.Rank, passes)
			}
		})
	}
}

func TestAHeavyOpeningKeepsNoiseOutOfRatings(t *testing.T) {
	a, whole := instance{300, 300, 3, 2, 6, 3}.generate(1)
	fit, _, passes := finish(t, begin(t, a, 12, func(c *Config) { c.Graded = true }), whole)
	if fit.Rank != 3 || passes > 15 {
		t.Errorf("rank %d, after %d passes", fit.Rank, passes)
	}
}

func TestTheWorkingRankFollowsTheDataAndNotTheCeiling(t *testing.T) {
	for rank, want := range map[int]int{3: 12, 15: 24} {
		a, whole := instance{150, 150, rank, 2, 3, 0}.generate(1)
		fit, rmse, _ := finish(t, begin(t, a, 100, nil), whole)
		if _, working := fit.X.Dims(); working != want || fit.Rank != rank || rmse > 1e-6 {
			t.Errorf("rank %d: found %d of %d, error %.1e", rank, fit.Rank, working, rmse)
		}
	}
}

// The weakest directions of this instance are never sure, so the run widens only once it has settled.
func TestWeakDirectionsThatFillTheWorkingRankWidenIt(t *testing.T) {
	a, whole := instance{200, 200, 30, 3, 3, 10}.generate(1)
	fit, _, _ := finish(t, begin(t, a, 60, nil), whole)
	if _, working := fit.X.Dims(); working <= 24 {
		t.Errorf("it stayed at %d directions, and found %d", working, fit.Rank)
	}
}

// At the edge, noise divided by the roots of a pruned direction's ridges must have a largest singular value of 1.
func TestTheNoiseEdgeMatchesTheSVDOfNoise(t *testing.T) {
	const rows, cols = 300, 500
	for _, tail := range []float64{0, 0.5} {
		stream, noise := dense.NewStream(1, "edge"), mat.NewDense(rows, cols, nil)
		counts := [2][]float64{make([]float64, rows), make([]float64, cols)}
		for k := range rows * cols {
			if i, j := k/cols, k%cols; stream.Float64() < 0.8*math.Pow((1+float64(i)/10)*(1+float64(j)/30), -tail) {
				noise.Set(i, j, stream.NormFloat64())
				counts[0][i]++
				counts[1][j]++
			}
		}
		var sides [2]histogram
		for side := range sides {
			sums := make([]float64, histogramLength)
			for _, count := range counts[side] {
				countInto(sums, count)
			}
			sides[side] = newHistogram(sums)
		}
		left, right := inferFactors(sides[0], sides[1], mean{}, mean{}, 1, noiseEdge(sides[0], sides[1]))
		noise.Apply(func(i, j int, value float64) float64 {
			return value / math.Sqrt((1/left.prior+counts[0][i]*right.variance.weighted)*
				(1/right.prior+counts[1][j]*left.variance.weighted))
		}, noise)
		var svd mat.SVD
		svd.Factorize(noise, mat.SVDNone)
		if largest := floats.Max(svd.Values(nil)); math.Abs(largest-1) > 0.03 {
			t.Errorf("with counts that fall by the power %g, the largest singular value is %.3f", tail, largest)
		}
	}
}

// Beside a large mean, all other directions begin pruned. They must return whichever side is the longer.
func TestPrunedDirectionsReturnInAnyShape(t *testing.T) {
	const mean, noise = 1000, 0.2
	for _, in := range []instance{{300, 40, 4, 1, 4, noise}, {40, 300, 4, 1, 4, noise}, {1500, 25, 4, 1, 3, noise}} {
		a, whole := in.generate(1)
		floats.AddConst(mean, a.Value)
		floats.AddConst(mean, dense.Data(whole))
		if fit, rmse, _ := finish(t, begin(t, a, 8, nil), whole); fit.Rank != in.rank+1 || rmse > 1.5*noise {
			t.Errorf("%d x %d: error %.2f at rank %d", in.rows, in.cols, rmse, fit.Rank)
		}
	}
}

func TestADirectionBelowEightDigitsDoesNotHoldUpAnExactFit(t *testing.T) {
	a, whole := instance{100, 100, 3, 1e10, 4, 0}.generate(1)
	fit, rmse, passes := finish(t, begin(t, a, 5, nil), whole)
	if size := mat.Norm(whole, 2) / 100; rmse > 1e-8*size || !fit.Exact || passes > 100 {
		t.Errorf("relative error %.1e, after %d passes", rmse/size, passes)
	}
}
