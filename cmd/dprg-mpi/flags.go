package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/shard"
	"dprg-mpi/internal/solve"
)

// The headings of the help.
const (
	headData      = "Data"
	headMethod    = "Method"
	headNetwork   = "Network"
	headOutput    = "Output"
	headSynthetic = "Synthetic instance (without --data)"
	headText      = "Text files (told from the content unless given)"
)

func textFlag(head, name string, target *string, usage string) cli.Flag {
	return &cli.StringFlag{Category: head, Name: name, Destination: target, Value: *target, Usage: usage}
}

func intFlag(head, name string, target *int, usage string) cli.Flag {
	return &cli.IntFlag{Category: head, Name: name, Destination: target, Value: *target, Usage: usage, Base: 10}
}

func floatFlag(head, name string, target *float64, usage string) cli.Flag {
	return &cli.Float64Flag{Category: head, Name: name, Destination: target, Value: *target, Usage: usage}
}

func boolFlag(head, name string, target *bool, usage string) cli.Flag {
	return &cli.BoolFlag{Category: head, Name: name, Destination: target, Usage: usage, DisableDefaultText: true}
}

func autoFlag[T int | float64](head, name string, target **T, usage, otherwise string) cli.Flag {
	return &cli.GenericFlag{Category: head, Name: name, Value: automatic[T]{target}, Usage: usage, DefaultText: otherwise}
}

func choiceFlag(head, name string, set func(string), usage string, words ...string) cli.Flag {
	return &cli.GenericFlag{Category: head, Name: name, Value: choice{words, set}, Usage: usage + ": " + strings.Join(words, ", ")}
}

func listFlag(head, name string, target *[]string, usage string) cli.Flag {
	return &cli.StringSliceFlag{Category: head, Name: name, Usage: usage, Action: func(_ *cli.Context, list []string) error {
		*target = list
		return nil
	}}
}

func graphFlags(o *solve.Options) []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Category: headMethod, Name: "rank", Aliases: []string{"r"}, Destination: &o.Rank, Value: o.Rank, Base: 10, Usage: "columns of x"},
		textFlag(headNetwork, "graph", &o.Graph, strings.Join(solve.Graphs, ", ")+", or an edge-list `FILE` with agents counted from 0"),
		floatFlag(headNetwork, "edge-prob", &o.EdgeProb, "chance of each edge in the er graph"),
		&cli.Uint64Flag{Category: headMethod, Name: "seed", Destination: &o.Seed, Value: o.Seed, Base: 10, Usage: "fixes the data, the graph and the start"},
	}
}

// loopFlags are those of every command that iterates.
func loopFlags(o *solve.Options) []cli.Flag {
	return append(graphFlags(o),
		&cli.IntFlag{Category: headNetwork, Name: "agents", Base: 10, Usage: "run `N` agents in this process, with no launcher", DefaultText: "one in each MPI rank"},
		autoFlag(headNetwork, "consensus-steps", &o.ConsensusSteps, "`t`, the rounds of each mixing", "1; automatic for dprgt-acc"),
		autoFlag(headNetwork, "threads", &o.Threads, "compute threads of each rank", "its fair share of the node"),
		&cli.StringFlag{Category: headNetwork, Name: "timeout", Value: "10m", EnvVars: []string{"DPRG_MPI_TIMEOUT"}, Usage: "end the job when a rank is silent for this `TIME`, such as 90s; 0 never does"},
		autoFlag(headMethod, "max-iter", &o.MaxIter, "iteration limit", "10000; 1000000 for the other exact methods, or with --consensus-steps"),
		floatFlag(headMethod, "tol", &o.Tol, "relative tolerance; 0 runs exactly --max-iter iterations"),
		autoFlag(headOutput, "report-every", &o.ReportEvery, "iterations between rows of the trace; 0 for only the last", "50; 20 for dprgt-acc; 1 for consensus"),
		textFlag(headOutput, "out", &o.Out, "write the results into `DIR`"),
		boolFlag(headOutput, "overwrite", &o.Overwrite, "replace earlier results in --out"),
		intFlag(headOutput, "checkpoint-every", &o.CheckpointEvery, "write a checkpoint into --out every `N` iterations; 0 only on a signal"),
		boolFlag(headOutput, "resume", &o.Resume, "continue from the checkpoint in --out, if there is one"),
		boolFlag(headOutput, "json", nil, "print summary.json in place of the table"),
	)
}

// solveFlags are those of every command that minimizes.
func solveFlags(o *solve.Options) []cli.Flag {
	return append(slices.Concat(loopFlags(o), textFlags(&o.Source), columnFlags(&o.Source)),
		textFlag(headMethod, "algorithm", &o.Algorithm, "dprgt-acc, the paper's dprgt or dprgd, or a baseline: drgta, drdgd, rextra"),
		autoFlag(headMethod, "step", &o.Step, "`alpha` as in the update formulas, or auto", "auto"),
		&cli.StringFlag{
			Category: headMethod, Name: "step-schedule", Destination: &o.Schedule,
			Usage: "constant, or sqrt for alpha/sqrt(k+1)", DefaultText: "sqrt for dprgd and drdgd, else constant",
		},
		textFlag(headMethod, "init", &o.Init, "the start: auto, random, spectral, or a d x r matrix `FILE`"),
		intFlag(headMethod, "batch-size", &o.BatchSize, "make dprgd or drdgd stochastic, on `N` of an agent's rows (lrmc: columns) at a time; 0 for all"),
		textFlag(headData, "data", &o.Source.Path, "read `FILE`; {agent} in its name gives every agent its own"),
		choiceFlag(headData, "split", func(word string) { o.Source.Shuffle = word == "shuffle" }, "how a shared file is divided", "contiguous", "shuffle"),
		textFlag(headOutput, "truth", &o.Truth, "measure the distance to the d x r solution in `FILE`"),
	)
}

func textFlags(s *shard.Source) []cli.Flag {
	return []cli.Flag{
		choiceFlag(headText, "header", func(word string) { s.Header = word }, "whether the first row holds names", "auto", "yes", "no"),
		textFlag(headText, "delimiter", &s.Delimiter, "comma, tab, semicolon, space, :: or one character"),
		choiceFlag(headText, "decimal", func(word string) { s.Decimal = word }, "the decimal mark", "point", "comma"),
		textFlag(headText, "encoding", &s.Encoding, "such as windows-1251 or shift_jis"),
	}
}

func columnFlags(s *shard.Source) []cli.Flag {
	return []cli.Flag{
		listFlag(headData, "columns", &s.Columns, "use only these `COLUMNS`: names, numbers from 1, ranges such as 2-5"),
		listFlag(headData, "drop-columns", &s.DropColumns, "leave out these `COLUMNS`"),
	}
}

func eigenFlags(o *solve.Options) []cli.Flag {
	return append(solveFlags(o),
		boolFlag(headData, "center", &o.Center, "subtract each column's mean over all rows"),
		boolFlag(headData, "standardize", &o.Standardize, "centre, and divide by each column's standard deviation"),
		intFlag(headSynthetic, "samples", &o.Samples, "rows of each agent"),
		intFlag(headSynthetic, "dim", &o.Dim, "columns"),
		floatFlag(headSynthetic, "decay", &o.Decay, "ratio of each singular value to the one before"),
	)
}

func completionFlags(o *solve.Options) []cli.Flag {
	return append(solveFlags(o),
		autoFlag(headMethod, "ridge", &o.Ridge, "penalty on V, or auto to choose it on held-out entries", "auto with --data, else 0"),
		boolFlag(headMethod, "biases", &o.Biases, "fit global, row and column offsets, and clip predictions to the range seen"),
		textFlag(headData, "test", &o.Test, "report the RMSE on the entries of `FILE`"),
		boolFlag(headData, "transpose", &o.Source.Transpose, "swap rows and columns, so that the agents divide the file's rows"),
		choiceFlag(headData, "layout", func(word string) { o.Source.Layout = word }, "how the entries are written, if the content does not tell", "triplets", "matrix"),
		intFlag(headSynthetic, "rows", &o.Rows, "rows"),
		intFlag(headSynthetic, "cols", &o.Cols, "columns, of all agents together"),
		floatFlag(headSynthetic, "oversampling", &o.Oversampling, "observations per unknown; the paper has 1"),
		floatFlag(headSynthetic, "noise", &o.Noise, "standard deviation added to each observation"),
	)
}
