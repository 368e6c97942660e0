// Package completion is the command lrmc.
package completion

import (
	"math"
	"slices"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solvekit"
)

// Options are the command's own flags.
type Options struct {
	Ridge                   *float64 // nil for auto
	ridgeGiven              bool
	AutoRank                bool // --rank auto
	Biases, Standardize     bool
	Robust, Log1p, Implicit bool
	Holdout                 float64
	Starts                  int
	Test                    string

	Rows, Cols          int
	Oversampling, Noise float64
}

// LRMC returns the command, on the paper's instance with enough entries to determine it.
func LRMC() *Options { return &Options{Starts: 1, Rows: 100, Cols: 1000, Oversampling: 3} }

// About introduces the command.
func (*Options) About() solvekit.About {
	return solvekit.About{Name: "lrmc", Usage: "complete a partly observed matrix of low rank", Examples: []string{
		"mpirun -np 32 dprg-mpi lrmc",
		"mpirun -np 8 dprg-mpi lrmc --data u1.base --test u1.test --transpose --biases --out results/films",
		"mpirun -np 8 dprg-mpi lrmc --data clicks.csv --implicit --transpose -r 32 --out results/clicks",
	}}
}

// Flags declares the command's flags.
func (o *Options) Flags(common *solvekit.Options) []option.Flag {
	own := []option.Flag{o.rankFlag(common), {
		Name: "ridge", Head: option.Method, Role: option.Objective, Value: option.Auto(&o.Ridge), Given: &o.ridgeGiven,
		Range: &option.Range{High: 1e30, Says: "must be a number, 0 or more, or auto"},
		Usage: "penalty on V, or auto to learn the regularization from the data", Default: "auto with --data, else 0",
		Means: func() any { return option.Auto(new(o.ridge(common))).Get() },
	}, {
		Name: "biases", Head: option.Method, Role: option.Objective, Value: option.Bool(&o.Biases),
		Usage: "fit global, row and column offsets, and clip predictions to the range seen",
	}, {
		Name: "standardize", Head: option.Method, Role: option.Objective, Value: option.Bool(&o.Standardize),
		Usage: "fit each column of the file about its mean, in units of its spread; answers are in the file's units",
	}, {
		Name: "robust", Head: option.Method, Role: option.Objective, Value: option.Bool(&o.Robust),
		Usage: "give little weight to entries that are far from the fit, so that gross outliers do no harm",
	}, {
		Name: "log1p", Head: option.Method, Role: option.Objective, Scope: option.FilesOnly, Value: option.Bool(&o.Log1p),
		Usage: "fit log(1 + value), as counts with a heavy tail need; answers are in the file's units",
	}, {
		Name: "implicit", Head: option.Method, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.Bool(&o.Implicit),
		Usage: "learn what to recommend: a listed pair is a click, whose value may be absent, " +
			"and any other pair is weak evidence of none",
	}, {
		Name: "holdout", Head: option.Data, Role: option.Effort, Value: option.Float(&o.Holdout),
		Range: &option.Range{High: 0.9, Says: "is a share of the entries, such as 0.1, and at most 0.9"},
		Usage: "also fit without a random `SHARE` of the entries, and report the RMSE on them; the saved model has seen all",
	}, {
		Name: "starts", Head: option.Method, Role: option.Iterates, Value: option.Int(&o.Starts), Range: option.Count,
		Usage: "keep the best of `N` starts, all but the first random",
	}, {
		Name: "test", Head: option.Data, Role: option.Effort, Value: option.Path(&o.Test), Means: solvekit.IfGiven(&o.Test),
		Usage: "report the RMSE on the entries of `FILE`; with --implicit, nDCG and recall at 10",
	}, {
		Name: "transpose", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.Bool(&common.Source.Transpose),
		Usage: "swap rows and columns, so that the agents divide the file's rows",
	}, solvekit.LayoutFlag(&common.Source)}
	shared := common.SolveFlags()
	for k, flag := range shared {
		switch flag.Name {
		case "algorithm":
			shared[k] = common.CompletionFlag()
		case "tol":
			shared[k].Usage += ". Unless it is given, vb loosens it on noisy data, where more digits change nothing"
		}
	}
	return slices.Concat(own, shared, o.syntheticFlags())
}

// rankFlag is --rank, which here also takes auto.
func (o *Options) rankFlag(common *solvekit.Options) option.Flag {
	flag := solvekit.RankFlag(&common.Rank,
		"the most factors that the completed matrix may have, or auto for as many as the data supports")
	flag.Value = option.IntOrAuto(&common.Rank, &o.AutoRank)
	return flag
}

func (o *Options) syntheticFlags() []option.Flag {
	return option.ForSynthetic([]option.Flag{
		{Name: "rows", Value: option.Int(&o.Rows), Range: option.Count, Usage: "rows"},
		{Name: "cols", Value: option.Int(&o.Cols), Range: option.Count, Usage: "columns, of all agents together"},
		{
			Name: "oversampling", Value: option.Float(&o.Oversampling), Usage: "observations per unknown; the paper has 1",
			Range: &option.Range{Low: 1e-9, High: math.MaxFloat64, Says: "must be a positive number"},
		},
		{
			Name: "noise", Value: option.Float(&o.Noise), Usage: "standard deviation added to each observation",
			Range: &option.Range{High: 1e50, Says: "must be a standard deviation, 0 or more"},
		},
	})
}

// ridge is --ridge with its default, or nil for auto.
func (o *Options) ridge(common *solvekit.Options) *float64 {
	if o.Ridge == nil && !o.ridgeGiven && !common.HasFile() && !o.Robust && common.Algorithm != algorithm.VB.Name {
		return new(0.0)
	}
	return o.Ridge
}
