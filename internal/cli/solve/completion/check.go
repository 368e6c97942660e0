package completion

import (
	"slices"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
)

// Check refuses flags that do not go together.
func (o *Options) Check(common *solvekit.Options) error {
	const leaveOut = "leave out --algorithm, --ridge, --step, --step-schedule, --mixing and --consensus-steps"
	name, ridge := common.Algorithm, o.ridge(common)
	learns := ridge == nil && common.LeftToItself() &&
		slices.Contains([]string{"", algorithm.Accelerated.Name, algorithm.VB.Name}, name)
	switch {
	case name == algorithm.Lanczos:
		return fault.Input("--algorithm lanczos finds eigenvectors, for pca and gevp: leave it out here")
	case o.AutoRank && !common.HasFile():
		return fault.Input("--rank is also the rank of the synthetic matrix: give a number, or add --data FILE")
	case o.AutoRank && (common.InitIsFile() || common.Truth != ""):
		return fault.Input("with a file for --init or --truth, --rank must be its number of columns: give that number")
	case o.Implicit:
		return o.checkImplicit(common)
	case name == algorithm.Spectral:
		return fault.Input("--algorithm spectral is for clicks: add --implicit, or leave it out")
	case name == algorithm.VB.Name && ridge != nil:
		return fault.Input("--algorithm vb learns its ridges: leave out --ridge, or --algorithm")
	case o.AutoRank && !learns:
		return fault.Input("only --algorithm vb can find the rank: give --rank a number, or %s", leaveOut)
	case o.Robust && !learns:
		return fault.Input("--robust needs --algorithm vb: %s", leaveOut)
	}
	return nil
}

func (o *Options) checkImplicit(common *solvekit.Options) error {
	others := slices.DeleteFunc(o.modelFlags(), func(flag string) bool { return flag == "--implicit" })
	switch name := common.Algorithm; {
	case len(others) > 0:
		return fault.Input("%s is for a fit of values, and --implicit uses none: leave one of them out", others[0])
	case o.Ridge != nil:
		return fault.Input("--implicit chooses its own shrinkage: leave out --ridge")
	case o.Holdout > 0:
		return fault.Input("--holdout measures an RMSE, which clicks do not have: give --test FILE in its place")
	case common.BatchSize > 0:
		return fault.Input("--implicit takes no batches: leave out --batch-size")
	case name == algorithm.VB.Name || name == algorithm.GaussNewton.Name:
		return fault.Input("--algorithm %s fits values, and --implicit uses none: leave out --algorithm", name)
	}
	return nil
}

// modelFlags lists those that were given of the flags that change the model, but for --rank and --ridge.
func (o *Options) modelFlags() (given []string) {
	for flag, on := range map[string]bool{
		"--biases": o.Biases, "--standardize": o.Standardize, "--starts": o.Starts > 1, "--robust": o.Robust,
		"--log1p": o.Log1p, "--implicit": o.Implicit,
	} {
		if on {
			given = append(given, flag)
		}
	}
	slices.Sort(given)
	return given
}
