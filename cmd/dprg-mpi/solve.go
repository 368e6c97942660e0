package main

import (
	"slices"
	"strconv"
	"time"

	"github.com/urfave/cli/v2"

	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/results"
	"dprg-mpi/internal/solve"
	"dprg-mpi/spmd"
)

func (p *program) pcaCommand() *cli.Command {
	o := solve.Defaults(solve.PCA)
	return p.solveCommand(&o, "find principal components", eigenFlags(&o),
		"mpirun -np 8 dprg-mpi pca --data train-images-idx3-ubyte.gz --graph er --edge-prob 0.3",
		"mpirun -np 4 dprg-mpi pca --data 'site-{agent}.csv' --standardize -r 2 --out results/pca",
		"dprg-mpi pca --agents 8 --algorithm dprgt")
}

func (p *program) gevpCommand() *cli.Command {
	o := solve.Defaults(solve.GEVP)
	return p.solveCommand(&o, "find the smallest or largest eigenvalues of AᵀA against a matrix B", append(eigenFlags(&o),
		textFlag(headData, "metric", &o.Metric, "the symmetric positive definite B, from `FILE`"),
		boolFlag(headMethod, "largest", &o.Largest, "find the largest eigenvalues, not the smallest")),
		"mpirun -np 8 dprg-mpi gevp",
		"mpirun -np 8 dprg-mpi gevp --data a.npy --metric b.npy --largest -r 3")
}

func (p *program) lrmcCommand() *cli.Command {
	o := solve.Defaults(solve.LRMC)
	return p.solveCommand(&o, "complete a partly observed matrix of low rank", completionFlags(&o),
		"mpirun -np 32 dprg-mpi lrmc",
		"mpirun -np 8 dprg-mpi lrmc --data u1.base --test u1.test --transpose --biases --out results/films")
}

func (p *program) consensusCommand() *cli.Command {
	o := solve.Defaults(solve.Consensus)
	return p.solveCommand(&o, "measure the projected consensus iteration from scattered starts", append(loopFlags(&o),
		textFlag(headMethod, "manifold", &o.Manifold, "stiefel, sphere, oblique, or so for the rotations of --dim dimensions"),
		intFlag(headMethod, "dim", &o.Dim, "rows of x"),
		floatFlag(headMethod, "spread", &o.Spread, "distance of the starts from a common point")),
		"dprg-mpi consensus --agents 16 --consensus-steps 10",
		"mpirun -np 8 dprg-mpi consensus --manifold so --dim 3")
}

func (p *program) solveCommand(o *solve.Options, usage string, flags []cli.Flag, lines ...string) *cli.Command {
	return &cli.Command{
		Name: o.Problem, Usage: usage, Description: examples(lines...), Flags: flags,
		Action: func(c *cli.Context) error {
			if err := p.checkFlags(c, o); err != nil {
				return err
			}
			return p.solve(c, *o)
		},
	}
}

// checkFlags applies the rules that depend on which flags were given.
func (p *program) checkFlags(c *cli.Context, o *solve.Options) error {
	if err := require(c); err != nil {
		return err
	}
	if c.IsSet("agents") && p.transport.Size() > 1 {
		return fault.Input("--agents runs all agents in one process, but the launcher started %d ranks: drop --agents, or drop the launcher", p.transport.Size())
	}
	file := o.Source.Path != ""
	for _, flag := range c.Command.Flags {
		name, head := flag.Names()[0], flag.(cli.CategorizableFlag).GetCategory()
		switch {
		case !c.IsSet(name):
		case slices.Contains([]string{"data", "out", "init", "metric", "test", "truth", "graph"}, name) && c.String(name) == "":
			return fault.Input("--%s is empty: give it a value, or leave it out", name)
		case file && head == headSynthetic:
			return fault.Input("--%s shapes the synthetic instance, which --data replaces: leave one of them out", name)
		case !file && slices.Contains([]string{"columns", "drop-columns", "transpose"}, name):
			return fault.Input("--%s describes a file: add --data FILE, or leave it out", name)
		}
	}
	if o.Problem == solve.LRMC && file && !c.IsSet("ridge") {
		o.Ridge = nil
	}
	text := c.String("timeout")
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		text += "s"
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < 0 {
		return fault.Input("--timeout %s is not a length of time: write it as 90s, 10m or 2h", c.String("timeout"))
	}
	mpi.SetTimeout(timeout)
	return nil
}

func (p *program) solve(c *cli.Context, o solve.Options) (err error) {
	p.catchSignals()
	host := solve.Host{Log: p.log, Interrupted: p.signalled.Load, Version: buildVersion(), MPI: mpi.Version()}
	var result *results.Result
	if c.IsSet("agents") {
		result, err = solve.Local(c.Int("agents"), o, host)
	} else {
		result, err = solve.Ranks(p.transport, o, host)
	}
	if err != nil {
		return err
	}
	summary := result.Summary
	switch summary.Status {
	case spmd.IterationLimit, spmd.Diverged:
		p.status = exitNotConverged
	case spmd.Interrupted:
		p.status = exitInterrupted
	}
	if !c.Bool("json") {
		return summary.WriteTable(p.stdout, o.Out)
	}
	for _, note := range summary.Notes {
		p.log.Printf("note: %s", note)
	}
	return summary.Write(p.stdout)
}
