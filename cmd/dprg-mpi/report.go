package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/study/figure"
	"dprg-mpi/internal/study/paper"
	"dprg-mpi/internal/study/scaling"
)

func (p *program) reproduceCommand() command {
	var o paper.Options
	return command{
		name: "reproduce", usage: "run every experiment of the paper, and test its claims",
		examples: []string{
			"dprg-mpi reproduce --data data/train-images-idx3-ubyte.gz --out results/paper",
			"dprg-mpi reproduce --quick --out /tmp/paper",
		},
		flags: []option.Flag{
			{Name: "out", Value: option.Path(&o.Out), Usage: "write figures, traces and the table into `DIR`"},
			{
				Name: "data", Alias: "mnist", Value: option.String(&o.MNIST),
				Usage: "the MNIST training images `FILE`; without it that figure is left out",
			},
			{Name: "quick", Value: option.Bool(&o.Quick),
				Usage: "use short runs and a coarse grid: a check of the command, not of the paper"},
			{Name: "overwrite", Value: option.Bool(&o.Overwrite), Usage: "replace earlier results in --out"},
		},
		action: func(c *cli.Context) error {
			if err := require(c, "out"); err != nil {
				return err
			}
			o.Log, o.Host = p.log, solvekit.Host{Version: buildVersion(), MPI: mpi.Version()}
			return paper.Reproduce(p.stdout, o)
		},
	}
}

func (p *program) scalingCommand() command {
	var out, mode string
	return command{
		name: "scaling", usage: "tabulate and draw a scaling study", arguments: "DIR...",
		details: "Each DIR is a result folder, or has some below it.",
		examples: []string{
			"dprg-mpi scaling results/lrmc-strong",
			"dprg-mpi scaling results/n1 results/n2 results/n4 --out study",
		},
		flags: []option.Flag{
			{
				Name: "out", Value: option.String(&out), Default: "the one DIR given, else the current folder",
				Usage: "write scaling.csv, .png and .pdf into `DIR`; or name one figure, and the CSV goes beside it",
			},
			{
				Name: "mode", Value: option.Choice(&mode, "auto", "strong", "weak"),
				Usage: "the kind of study, if the sizes do not tell: strong or weak",
			},
		},
		action: func(c *cli.Context) error {
			dirs, err := folders(c)
			if err != nil {
				return err
			}
			study, err := scaling.Load(dirs, mode)
			if err != nil {
				return err
			}
			if out == "" && len(dirs) == 1 {
				out = dirs[0]
			}
			figures := []string{out}
			if info, err := os.Stat(out); !figure.Knows(out) || err == nil && info.IsDir() {
				out = filepath.Join(out, "scaling.png")
				figures = []string{out, strings.TrimSuffix(out, "png") + "pdf"}
			}
			if err := study.WriteTable(p.stdout); err != nil {
				return err
			}
			if err := p.writeFile(strings.TrimSuffix(out, filepath.Ext(out))+".csv", study.WriteCSV); err != nil {
				return err
			}
			for _, path := range figures {
				if err := p.writeFigure(path, study.Figure()); err != nil {
					return err
				}
			}
			return nil
		},
	}
}
