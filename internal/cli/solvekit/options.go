package solvekit

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strings"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/message/fault"
)

// Options are the flags that the problems share.
type Options struct {
	algorithm.Options
	Graph       Graph
	Rank        int
	Seed        uint64
	Init, Truth string
	Source      shard.Source

	Threads           *int // nil for a fair share
	Out               string
	CheckpointEvery   int
	Resume, Overwrite bool
}

// Defaults returns the options of a problem when no flag is given.
func Defaults(p Problem) Options {
	return Options{
		Options: algorithm.Options{Algorithm: p.About().Algorithm, Tol: algorithm.DefaultTol},
		Graph:   DefaultGraph, Rank: 5, Seed: 1, Init: "auto",
	}
}

// Starts are the words that --init takes in place of a file.
var Starts = []string{"auto", "random", "spectral"}

// HasFile reports whether the data is read rather than generated.
func (o *Options) HasFile() bool { return o.Source.Path != "" }

// InitIsFile reports whether --init names a file.
func (o *Options) InitIsFile() bool { return !slices.Contains(Starts, o.Init) }

// RankFlag is --rank, which each problem explains in its own words.
func RankFlag(rank *int, usage string) option.Flag {
	return option.Flag{
		Name: "rank", Alias: "r", Head: option.Method, Role: option.Objective,
		Value: option.Int(rank), Range: option.Count, Usage: usage,
	}
}

// SeedFlag is --seed.
func SeedFlag(seed *uint64) option.Flag {
	return option.Flag{
		Name: "seed", Head: option.Method, Value: option.Seed(seed),
		Usage: "fixes the synthetic data, the random graph and the start",
	}
}

// LoopFlags are those of every command that iterates, but for --rank.
func (o *Options) LoopFlags() []option.Flag {
	return slices.Concat(o.Graph.Flags(), o.Options.LoopFlags(), []option.Flag{SeedFlag(&o.Seed), {
		Name: "threads", Head: option.Network, Role: option.Effort, Value: option.Auto(&o.Threads),
		Range: &option.Range{Low: 1, High: 4096, Says: "must lie between 1 and 4096"},
		Usage: "compute threads of each rank", Default: "its fair share of the node",
	}, {
		Name: "out", Head: option.Output, Role: option.Invocation, Value: option.Path(&o.Out),
		Usage: "write the results into `DIR`",
	}, {
		Name: "overwrite", Head: option.Output, Role: option.Invocation, Value: option.Bool(&o.Overwrite),
		Usage: "replace earlier results in --out",
	}, {
		Name: "checkpoint-every", Head: option.Output, Role: option.Effort,
		Value: option.Int(&o.CheckpointEvery), Range: option.NotNegative,
		Usage: "write a checkpoint into --out every `N` iterations; 0 only on a signal",
	}, {
		Name: "resume", Head: option.Output, Role: option.Invocation, Value: option.Bool(&o.Resume),
		Usage: "continue from the checkpoint in --out, if there is one",
	}})
}

// SolveFlags are those of every command that minimizes, but for --rank.
func (o *Options) SolveFlags() []option.Flag {
	own := []option.Flag{{
		Name: "data", Head: option.Data, Role: option.Objective, Value: DataValue(&o.Source),
		Usage:    "read `FILE`, or the files of a folder or a pattern; {agent} in the name gives every agent its own",
		Identity: func() string { return "given" }, // It counts by its contents, so that it may move.
	}, {
		Name: "split", Head: option.Data, Value: option.Toggle(&o.Source.Shuffle, "contiguous", "shuffle"),
		Usage: "how a shared file is divided among the agents: contiguous or shuffle",
	}, {
		Name: "init", Head: option.Method, Role: option.Tuning, Value: option.Path(&o.Init, Starts...),
		Usage: "the `START`: auto, random, spectral, or a file like the x.npy of an earlier run",
		Identity: func() string {
			if o.InitIsFile() {
				return ByContents()
			}
			return o.Init
		},
	}, {
		Name: "truth", Head: option.Output, Role: option.Effort, Value: option.Path(&o.Truth), Means: IfGiven(&o.Truth),
		Usage: "report the distance to the known solution in `FILE`",
	}}
	return slices.Concat(o.MethodFlags(), own, o.LoopFlags(), ReaderFlags(&o.Source), ColumnFlags(&o.Source))
}

// ByContents is the Identity of a flag whose file Job.ReadMatrix reads.
func ByContents() string { return "" }

// IfGiven is the Means of a flag that is a setting only when it is given.
func IfGiven[T comparable](value *T) func() any {
	return func() any {
		if *value == *new(T) {
			return nil
		}
		return *value
	}
}

// Check refuses flags that do not go together.
func (o *Options) Check() error {
	switch {
	case o.Out == "" && (o.CheckpointEvery > 0 || o.Resume):
		return fault.Input("checkpoints live in the result folder: add --out DIR")
	case o.Resume && o.Overwrite:
		return fault.Input("--resume continues an earlier run and --overwrite discards it: give only one")
	case o.InitIsFile() && missing(o.Init):
		return fault.Input("--init %s is neither a file nor the name of a start: use %s, or a matrix file",
			o.Init, strings.Join(Starts, ", "))
	}
	return cmp.Or(CheckColumns(o.Source), o.Options.Check())
}

func missing(path string) bool {
	path, _ = datafile.Locate(path)
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}
