// Package eigen is the commands pca and gevp.
package eigen

import (
	"math"
	"slices"

	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/job"
	"dprg-mpi/internal/option"
)

// Options are the commands' own flags.
type Options struct {
	generalized bool // the command is gevp

	Center, Standardize bool
	Metric              string
	Largest             bool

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
func (o *Options) About() job.About {
	if o.generalized {
		return job.About{
			Name: "gevp", Usage: "find the smallest or largest eigenvalues of AᵀA against a matrix B",
			Examples: []string{
				"mpirun -np 8 dprg-mpi gevp",
				"mpirun -np 8 dprg-mpi gevp --data a.npy --metric b.npy --largest -r 3",
			},
		}
	}
	return job.About{Name: "pca", Usage: "find principal components", Examples: []string{
		"mpirun -np 8 dprg-mpi pca --data train-images-idx3-ubyte.gz --graph er --edge-prob 0.3",
		"mpirun -np 4 dprg-mpi pca --data 'site-{agent}.csv' --standardize -r 2 --out results/pca",
		"dprg-mpi pca --agents 8 --algorithm dprgt",
	}}
}

// Flags declares the command's flags.
func (o *Options) Flags(common *job.Options) []option.Flag {
	own := []option.Flag{job.RankFlag(&common.Rank, "number of components")}
	if o.generalized {
		own = []option.Flag{job.RankFlag(&common.Rank, "number of eigenvalues"), {
			Name: "metric", Head: option.Data, Role: option.Objective, Value: option.Path(&o.Metric), Identity: job.ByContents,
			Usage: "the symmetric positive definite B, from `FILE`",
		}, {
			Name: "largest", Head: option.Method, Role: option.Objective, Value: option.Bool(&o.Largest),
			Usage: "find the largest eigenvalues, not the smallest",
		}}
	}
	return slices.Concat(own, common.SolveFlags(), o.dataFlags(), o.syntheticFlags())
}

func (o *Options) dataFlags() []option.Flag {
	return []option.Flag{{
		Name: "center", Head: option.Data, Role: option.Objective, Value: option.Bool(&o.Center),
		Usage: "subtract each column's mean over all rows", Means: func() any { return o.centred() },
	}, {
		Name: "standardize", Head: option.Data, Role: option.Objective, Value: option.Bool(&o.Standardize),
		Usage: "centre, and divide by each column's standard deviation",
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
func (o *Options) Check(common *job.Options) error {
	if o.generalized && common.HasFile() && o.Metric == "" {
		return fault.Input("gevp with --data needs the matrix B: add --metric FILE")
	}
	return nil
}

func (o *Options) centred() bool    { return o.Center || o.Standardize }
func (o *Options) descending() bool { return !o.generalized || o.Largest }
