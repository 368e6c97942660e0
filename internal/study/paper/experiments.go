package paper

import (
	"fmt"
	"math"
	"strings"

	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solve/completion"
	"dprg-mpi/internal/cli/solve/eigen"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/internal/study/figure"
)

// experiment is one figure of the paper's section 6, or one half of the last.
type experiment struct {
	figure     int
	name       string // of the figure's file
	title      string // of its panel, if the figure has several experiments
	request    solve.Request
	agents     int
	iterations int // K
	seeds      int // on how many the claims are judged, where one would be chance; else 0
	algorithms []string
	variants   []variant
	measures   []int // the panels
	judge      int   // the measure that the grid search minimizes

	tracking, descent stepRule
}

// variant is one of the curves that an algorithm has in a figure.
type variant struct {
	name     string
	graph    string
	edgeProb float64
	t        int
}

// stepRule is α = β̂·factor, with the ends of the grid for β̂.
type stepRule struct{ factor, low, high float64 }

// grid returns six values a decade, or two if coarse.
func (r stepRule) grid(coarse bool) (values []float64) {
	digits := []float64{1, 1.5, 2, 3, 5, 7}
	if coarse {
		digits = []float64{1, 3}
	}
	for exponent := -12; exponent < 12; exponent++ {
		for _, digit := range digits {
			if value := digit * math.Pow10(exponent); value >= 0.99*r.low && value <= 1.01*r.high {
				values = append(values, value)
			}
		}
	}
	return values
}

func (e *experiment) rule(algorithm string) stepRule {
	if strings.HasSuffix(algorithm, "gd") {
		return e.descent
	}
	return e.tracking
}

// experiments lists the paper's settings. It does not give K, which is chosen
// here so that the tracking methods come near rounding level.
func experiments(o Options) []*experiment {
	length := func(full int) int {
		if o.Quick {
			return full / 20
		}
		return full
	}
	two, four := []string{"dprgt", "dprgd"}, []string{"dprgt", "drgta", "dprgd", "drdgd"}
	sparse, dense, ring := variant{"ER 0.3", "er", 0.3, 1}, variant{"ER 0.6", "er", 0.6, 1}, variant{"ring", "ring", 0, 1}
	gapAndDistance := []int{results.Objective, results.Distance}

	// Tracking has α = β̂n/Σm_i, and descent α = β̂/√K.
	synthetic := func(number int, name string, problem solvekit.Problem, algorithms []string, measures []int,
		variants ...variant) *experiment {
		k := length(2000)
		return &experiment{
			figure: number, name: name, request: *solve.NewRequest(problem), agents: 8, iterations: k,
			algorithms: algorithms, variants: variants, measures: measures, judge: results.Distance,
			tracking: stepRule{1.0 / 1000, 100, 1e5}, descent: stepRule{1 / math.Sqrt(float64(k)), 1, 1000},
		}
	}
	list := []*experiment{
		synthetic(1, "consensus-steps",
			eigen.PCA(), two, figure.Measures, variant{"t = 1", "er", 0.6, 1}, variant{"t = 10", "er", 0.6, 10}),
		synthetic(2, "graphs", eigen.PCA(), two, figure.Measures, sparse, dense, ring),
		synthetic(3, "algorithms", eigen.PCA(), four, figure.Measures, dense),
	}

	if o.MNIST != "" {
		mnist, rule := *solve.NewRequest(eigen.PCA()), stepRule{1.0 / 60000, 0.02, 0.3}
		mnist.Source.Path, mnist.Source.Shuffle = o.MNIST, true
		list = append(list, &experiment{
			figure: 4, name: "mnist", request: mnist, agents: 8, iterations: length(8000),
			algorithms: four, variants: []variant{sparse}, measures: gapAndDistance, judge: results.Distance,
			tracking: rule, descent: rule,
		})
	}
	list = append(list, synthetic(5, "gevp", eigen.GEVP(), four, gapAndDistance, dense))

	seeds := 10
	if o.Quick {
		seeds = 2
	}
	for _, n := range []int{16, 32} {
		lrmc, k := completion.LRMC(), length(2000)
		lrmc.Oversampling = 1
		list = append(list, &experiment{
			figure: 6, name: "lrmc",
			title: fmt.Sprint("n = ", n), request: *solve.NewRequest(lrmc), agents: n, iterations: k,
			seeds:      seeds,
			algorithms: four, variants: []variant{ring}, measures: []int{results.Objective}, judge: results.Objective,
			tracking: stepRule{float64(n), 1e-6, 1e-3}, descent: stepRule{1 / math.Sqrt(float64(k)), 3e-3, 3},
		})
	}
	return list
}
