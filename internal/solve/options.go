package solve

import (
	"maps"
	"math"
	"slices"
	"strings"

	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/shard"
)

// The problems.
const (
	PCA       = "pca"
	GEVP      = "gevp"
	LRMC      = "lrmc"
	Consensus = "consensus"
)

// Options are the flags of a solve. A nil pointer, or "" for Schedule, is automatic.
type Options struct {
	Problem, Algorithm string
	Rank               int
	Graph              string
	EdgeProb           float64
	ConsensusSteps     *int
	Step               *float64
	Schedule           string
	MaxIter            *int
	Tol                float64
	Init, Truth        string
	Seed               uint64
	BatchSize          int
	Source             shard.Source

	ReportEvery       *int
	Threads           *int
	Out               string
	CheckpointEvery   int
	Resume, Overwrite bool

	// pca and gevp
	Center, Standardize, Largest bool
	Samples, Dim                 int
	Decay                        float64
	Metric                       string

	// lrmc
	Rows, Cols          int
	Oversampling, Noise float64
	Ridge               *float64
	Biases              bool
	Test                string

	// consensus, which also has Dim
	Manifold string
	Spread   float64
}

// Defaults returns the options of a problem on the paper's instance.
func Defaults(problem string) Options {
	return Options{
		Problem: problem, Algorithm: accelerated, Rank: 5, Graph: "ring", EdgeProb: 0.6, Tol: 1e-8, Init: "auto", Seed: 1,
		Samples: 1000, Dim: 10, Decay: 0.8, Rows: 100, Cols: 1000, Oversampling: 3, Ridge: new(0.0),
		Manifold: "stiefel", Spread: 0.2,
	}
}

// resolve checks the options, and makes the choices that need no data.
func (o *Options) resolve() error {
	if o.Problem == Consensus {
		o.Algorithm, o.Step, o.Schedule = "dprgd", new(0.0), "constant"
		o.ReportEvery = orElse(o.ReportEvery, 1)
		o.MaxIter = orElse(o.MaxIter, 1_000_000)
		if o.Manifold == "so" {
			o.Rank = o.Dim
		}
	}
	a, known := algorithms[o.Algorithm]
	if !known {
		return fault.Input("no algorithm is named %q: --algorithm takes %s", o.Algorithm, strings.Join(slices.Sorted(maps.Keys(algorithms)), ", "))
	}
	if o.Schedule == "" {
		o.Schedule = a.schedule()
	}
	if o.Algorithm != accelerated {
		o.ConsensusSteps, o.ReportEvery = orElse(o.ConsensusSteps, 1), orElse(o.ReportEvery, 50)
	} else if o.ConsensusSteps != nil {
		a.maxIter *= 100 // Weak mixing makes it as slow as the others.
	}
	o.MaxIter, o.ReportEvery = orElse(o.MaxIter, a.maxIter), orElse(o.ReportEvery, 20)
	o.Center = o.Center || o.Standardize
	o.Source.Seed = o.Seed
	return o.check(a)
}

func (o *Options) check(a algorithm) error {
	const largest = math.MaxInt32
	within := func(value, low, high float64) bool { return value >= low && value <= high }
	count := func(value, low int) bool { return value >= low && value <= largest }
	for _, rule := range []struct {
		holds   bool
		message string
	}{
		{count(o.Rank, 1), "--rank must be at least 1"},
		{within(o.EdgeProb, 0, 1), "--edge-prob must lie between 0 and 1"},
		{count(*orElse(o.ConsensusSteps, 1), 1), "--consensus-steps must be at least 1"},
		{o.Problem == Consensus || within(*orElse(o.Step, 1), math.SmallestNonzeroFloat64, math.MaxFloat64), "--step must be a positive number, or auto"},
		{o.Schedule == "constant" || o.Schedule == "sqrt", "--step-schedule must be constant or sqrt"},
		{*o.MaxIter >= 0, "--max-iter must be 0 or more"},
		{within(o.Tol, 0, 1), "--tol is relative, and must lie between 0 and 1"},
		{*o.ReportEvery >= 0, "--report-every must be 0 or more"},
		{within(float64(*orElse(o.Threads, 1)), 1, 4096), "--threads must lie between 1 and 4096"},
		{o.BatchSize >= 0, "--batch-size must be at least 1"},
		{o.BatchSize == 0 || !a.exact, "--batch-size needs --algorithm dprgd or drdgd, since tracking needs exact gradients"},
		{o.CheckpointEvery >= 0, "--checkpoint-every must be 0 or more"},
		{o.Out != "" || o.CheckpointEvery == 0 && !o.Resume, "checkpoints live in the result folder: add --out DIR"},
		{!o.Resume || !o.Overwrite, "--resume continues an earlier run and --overwrite discards it: give only one"},
		{count(o.Samples, 1) && count(o.Dim, 1), "--samples and --dim must be at least 1"},
		{o.Decay > 0 && o.Decay <= 1, "--decay must be above 0 and at most 1"},
		{o.Problem != GEVP || o.Source.Path == "" || o.Metric != "", "gevp with --data needs the matrix B: add --metric FILE"},
		{count(o.Rows, 1) && count(o.Cols, 1), "--rows and --cols must be at least 1"},
		{within(o.Oversampling, 1e-9, math.MaxFloat64), "--oversampling must be a positive number"},
		{within(o.Noise, 0, 1e50), "--noise must be a standard deviation, 0 or more"},
		{within(*orElse(o.Ridge, 0), 0, 1e30), "--ridge must be a number, 0 or more, or auto"},
		{within(o.Spread, 0, 1e6), "--spread must be a distance, 0 or more"},
	} {
		if !rule.holds {
			return fault.Input("%s", rule.message)
		}
	}
	return nil
}

// settings lists the options that bear on the problem, under the names of their
// flags, with "auto" for a choice not yet made.
func (o *Options) settings() map[string]any {
	s := map[string]any{
		"rank": o.Rank, "graph": o.Graph, "consensus_steps": orAuto(o.ConsensusSteps), "max_iter": *o.MaxIter, "tol": o.Tol,
		"seed": o.Seed, "report_every": *o.ReportEvery, "threads": orAuto(o.Threads), "checkpoint_every": o.CheckpointEvery,
	}
	add := func(applies bool, more map[string]any) {
		if applies {
			maps.Copy(s, more)
		}
	}
	eigen, file, split := o.Problem == PCA || o.Problem == GEVP, o.Source.Path != "", "contiguous"
	if o.Source.Shuffle {
		split = "shuffle"
	}
	add(o.Graph == "er", map[string]any{"edge_prob": o.EdgeProb})
	add(o.Problem == Consensus, map[string]any{"manifold": o.Manifold, "dim": o.Dim, "spread": o.Spread})
	add(o.Problem != Consensus, map[string]any{
		"step": orAuto(o.Step), "step_schedule": o.Schedule, "init": o.Init, "batch_size": o.BatchSize, "data": o.Source.Path, "split": split,
	})
	add(eigen, map[string]any{"center": o.Center, "standardize": o.Standardize})
	add(eigen && !file, map[string]any{"samples": o.Samples, "dim": o.Dim, "decay": o.Decay})
	add(file, map[string]any{"columns": strings.Join(o.Source.Columns, ","), "drop_columns": strings.Join(o.Source.DropColumns, ",")})
	add(o.Problem == GEVP, map[string]any{"metric": o.Metric, "largest": o.Largest})
	add(o.Problem == LRMC, map[string]any{"ridge": orAuto(o.Ridge), "biases": o.Biases})
	add(o.Problem == LRMC && !file, map[string]any{"rows": o.Rows, "cols": o.Cols, "oversampling": o.Oversampling, "noise": o.Noise})
	add(o.Problem == LRMC && file, map[string]any{"transpose": o.Source.Transpose})
	add(o.Test != "", map[string]any{"test": o.Test})
	return s
}

func orElse[T any](value *T, otherwise T) *T {
	if value == nil {
		return &otherwise
	}
	return value
}

func orAuto[T any](value *T) any {
	if value == nil {
		return "auto"
	}
	return *value
}
