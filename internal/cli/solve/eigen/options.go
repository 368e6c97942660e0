// Package eigen is the commands pca and gevp.
package eigen

import (
	"math"
	"slices"

	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
)

// Options are the commands' own flags.
type Options struct {
	generalized bool // the command is gevp

	Log1p               bool
	Fill, Weights       string
	Center, Standardize bool
	Gram, Scores        bool
	Metric              string
	Largest             bool
	Variance            *float64 // nil for --rank

	rankGiven, normalizeGiven bool

	Samples, Dim int
	Decay        float64
}

// byMean is the word that --fill takes.
const byMean = "mean"

// PCA returns that command, on the paper's instance.
func PCA() *Options { return &Options{Samples: 1000, Dim: 10, Decay: 0.8} }

// GEVP returns that command, on the paper's instance.
func GEVP() *Options {
	o := PCA()
	o.generalized = true
	return o
}

// About introduces the command.
func (o *Options) About() solvekit.About {
	if o.generalized {
		return solvekit.About{
			Name: "gevp", Usage: "find the smallest or largest eigenvalues of AᵀA against a matrix B",
			Examples: []string{
				"mpirun -np 8 dprg-mpi gevp",
				"mpirun -np 8 dprg-mpi gevp --data a.npy --metric b.npy --largest -r 3",
			},
		}
	}
	return solvekit.About{Name: "pca", Usage: "find principal components", Examples: []string{
		"mpirun -np 8 dprg-mpi pca --data train-images-idx3-ubyte.gz --graph er --edge-prob 0.3",
		"mpirun -np 4 dprg-mpi pca --data 'site-{agent}.csv' --standardize -r 2 --out results/pca",
		"mpirun -np 8 dprg-mpi pca --data cells.h5ad --normalize 1e4 --log1p --center -r 50 --scores --out cells",
		"dprg-mpi pca --agents 8 --algorithm dprgt",
	}}
}

// Flags declares the command's flags.
func (o *Options) Flags(common *solvekit.Options) []option.Flag {
	rank := solvekit.RankFlag(&common.Rank, "number of components")
	rank.Given = &o.rankGiven
	own := []option.Flag{rank, {
		Name: "variance", Head: option.Method, Role: option.Objective, Value: option.Auto(&o.Variance),
		Range: &option.Range{Low: math.SmallestNonzeroFloat64, High: 1,
			Says: "is a share, above 0 and at most 1, such as 0.95"},
		Usage:   "in place of --rank, take the fewest components that explain this `SHARE` of the variance",
		Default: "none", Means: o.share,
	}}
	if o.generalized {
		own = []option.Flag{solvekit.RankFlag(&common.Rank, "number of eigenvalues"), {
			Name: "metric", Head: option.Data, Role: option.Objective, Value: option.Path(&o.Metric),
			Identity: solvekit.ByContents,
			Usage:    "the symmetric positive definite B, from `FILE`",
		}, {
			Name: "largest", Head: option.Method, Role: option.Objective, Value: option.Bool(&o.Largest),
			Usage: "find the largest eigenvalues, not the smallest",
		}}
	}
	return slices.Concat(own, common.SolveFlags(), o.stepFlags(common), o.dataFlags(common), o.syntheticFlags())
}

// stepFlags are in the order of their steps.
func (o *Options) stepFlags(common *solvekit.Options) []option.Flag {
	flags := []option.Flag{{
		Name: "normalize", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.Float(&common.Source.Normalize), Given: &o.normalizeGiven, Default: "none",
		Means: solvekit.IfGiven(&common.Source.Normalize),
		Usage: "first scale each row to the sum `TOTAL`, taken over all numeric columns before any are chosen",
	}, {
		Name: "log1p", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly, Value: option.Bool(&o.Log1p),
		Usage: "then take log(1 + value), as for counts",
	}, {
		Name: "fill", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.Choice(&o.Fill, byMean), Means: solvekit.IfGiven(&o.Fill), Default: "mean for .bed, else none",
		Usage: "mean: then replace a missing value by its column's mean",
	}, {
		Name: "center", Head: option.Data, Role: option.Objective, Value: option.Bool(&o.Center),
		Usage: "subtract each column's mean over all rows", Means: func() any { return o.centred() },
	}, {
		Name: "standardize", Head: option.Data, Role: option.Objective, Value: option.Bool(&o.Standardize),
		Usage: "centre, and for pca divide by each column's standard deviation",
	}}
	if o.generalized {
		return flags
	}
	return append(flags, option.Flag{
		Name: "weights", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.Path(&o.Weights, byLatitude),
		Usage: "last multiply each column by its weight, from `FILE`; latitude is √cos of a grid's latitude",
		Identity: func() string {
			if o.Weights == byLatitude {
				return byLatitude
			}
			return solvekit.ByContents()
		},
	})
}

func (o *Options) dataFlags(common *solvekit.Options) []option.Flag {
	return []option.Flag{{
		Name: "gram", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly, Value: option.Bool(&o.Gram),
		Usage: "the file is the symmetric matrix itself, such as a covariance, not rows; {agent} files are summed",
	}, {
		Name: "transpose", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.Bool(&common.Source.Transpose), Usage: "the samples are the file's columns, as in a table of genes",
	}, {
		Name: "scores", Head: option.Output, Role: option.Effort, Scope: option.FilesOnly, Value: option.Bool(&o.Scores),
		Usage: "also write the rows' scores into --out, in the file's order",
	}}
}

func (o *Options) syntheticFlags() []option.Flag {
	return option.ForSynthetic([]option.Flag{
		{Name: "samples", Value: option.Int(&o.Samples), Range: option.Count, Usage: "rows of each agent"},
		{Name: "dim", Value: option.Int(&o.Dim), Range: option.Count, Usage: "columns"},
		{
			Name: "decay", Value: option.Float(&o.Decay), Usage: "ratio of each singular value to the one before",
			Range: &option.Range{Low: math.SmallestNonzeroFloat64, High: 1, Says: "must be above 0 and at most 1"},
		},
	})
}

// Check refuses flags that do not go together.
func (o *Options) Check(common *solvekit.Options) error {
	variance, total := o.Variance != nil, common.Source.Normalize
	for _, c := range []struct {
		clash bool
		says  string
	}{
		{o.generalized && common.HasFile() && o.Metric == "", "gevp with --data needs the matrix B: add --metric FILE"},
		{o.Gram && o.centred(),
			"--gram takes the matrix as it is, with no rows to centre: leave out --center and --standardize"},
		{o.Gram && (total != 0 || o.Log1p || o.Fill != "" || o.Weights != ""),
			"--gram takes the matrix as it is: leave out --normalize, --log1p, --fill and --weights"},
		{o.normalizeGiven && !(total > 0 && total <= math.MaxFloat64), "--normalize is a sum above 0, such as 1e4"},
		{o.Gram && o.Scores, "--gram has no rows to score: leave out --scores, and give rows to transform"},
		{o.Gram && common.Source.Shuffle, "--gram has no rows to shuffle: leave out --split"},
		{o.Gram && common.BatchSize > 0, "--gram has no rows to draw: leave out --batch-size"},
		{o.Scores && common.Out == "", "--scores are written into the result folder: add --out DIR"},
		{variance && o.rankGiven, "--variance chooses the rank: leave out --rank or --variance"},
		{variance && (common.InitIsFile() || common.Truth != ""),
			"a file for --init or --truth fixes the rank: give --rank in place of --variance"},
	} {
		if c.clash {
			return fault.Input("%s", c.says)
		}
	}
	return nil
}

// share is the setting of --variance.
func (o *Options) share() any {
	if o.Variance == nil {
		return ""
	}
	return *o.Variance
}

func (o *Options) centred() bool    { return o.Center || o.Standardize }
func (o *Options) descending() bool { return !o.generalized || o.Largest }
