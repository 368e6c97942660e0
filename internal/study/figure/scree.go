package figure

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/message/fault"
)

// Scree draws each component's share of the variance, and their running sum. Runs that have no variance to
// share, as those of gevp, get their eigenvalues.
func Scree(runs []Run) (Figure, error) {
	shares := true
	for _, run := range runs {
		if len(run.Summary.Eigenvalues) == 0 {
			return Figure{}, fault.Input("%s holds no eigenvalues: --show scree is for the results of pca and gevp",
				run.Name)
		}
		shares = shares && run.Summary.ExplainedVarianceRatio != nil
	}
	each := Panel{XLabel: "component", YLabel: "eigenvalue", marks: roundTicks{least: 1}}
	sum := each
	if sum.YLabel = "cumulative share of variance, %"; shares {
		each.YLabel = "share of variance, %"
	}
	if NameByDifferences(runs); len(runs) == 1 {
		runs[0].Name = ""
	}
	for _, run := range runs {
		y := slices.Clone(run.Summary.Eigenvalues)
		if shares {
			floats.ScaleTo(y, 100, run.Summary.ExplainedVarianceRatio)
		}
		x := counting(len(y))
		each.Curves = append(each.Curves, Curve{Name: run.Name, X: x, Y: y})
		sum.Curves = append(sum.Curves, Curve{Name: run.Name, X: x, Y: floats.CumSum(slices.Clone(y), y)})
		each.x = span{0.5, max(each.x.high, float64(len(y))+0.5)}
		// On a linear axis, all but the first would lie on the floor.
		each.LogY = each.LogY || y[len(y)/2] > 0 && y[0] > 200*y[len(y)/2]
	}
	if sum.x = each.x; !shares {
		return Figure{Panels: []Panel{each}}, nil
	}
	return Figure{Panels: []Panel{each, sum}}, nil
}

// counting returns 1 to n.
func counting(n int) []float64 {
	numbers := make([]float64, n)
	for k := range numbers {
		numbers[k] = float64(k + 1)
	}
	return numbers
}
