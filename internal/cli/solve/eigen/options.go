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

	Center, Standardize bool
	Gram, Scores        bool
	Metric              string
	Largest             bool
	Variance            *float64 // nil for --rank
	rankGiven           bool

	Samples, Dim int
	Decay        float64
}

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
	return slices.Concat(own, common.SolveFlags(), o.dataFlags(common), o.syntheticFlags())
}

func (o *Options) dataFlags(common *solvekit.Options) []option.Flag {
	return []option.Flag{{
		Name: "center", Head: option.Data, Role: option.Objective, Value: option.Bool(&o.Center),
		Usage: "subtract each column's mean over all rows", Means: func() any { return o.centred() },
	}, {
		Name: "standardize", Head: option.Data, Role: option.Objective, Value: option.Bool(&o.Standardize),
		Usage: "centre, and for pca divide by each column's standard deviation",
	}, {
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
	variance := o.Variance != nil
	for _, c := range []struct {
		clash bool
		says  string
	}{
		{o.generalized && common.HasFile() && o.Metric == "", "gevp with --data needs the matrix B: add --metric FILE"},
		{o.Gram && o.centred(),
			"--gram takes the matrix as it is, with no rows to centre: leave out --center and --standardize"},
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
