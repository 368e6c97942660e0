package main

import (
	"io"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/internal/study/figure"
)

func (p *program) plotCommand() command {
	show, axis, out, axisGiven := "convergence", "iterations", "", false
	return command{
		name: "plot", usage: "draw how finished runs converged, or what a PCA found", arguments: "DIR...",
		details: "scree shows each component's share of the variance. scores shows the rows in the first four " +
			"components, coloured by label if there are at most 20 labels; it needs pca --scores. " +
			"maps shows the first six components of a NetCDF field on its grid.",
		examples: []string{
			"dprg-mpi plot results/ring results/torus --out graphs.png",
			"dprg-mpi plot results/* --x seconds --out time.pdf",
			"dprg-mpi plot results/cells --show scores --out cells.pdf",
		},
		flags: []option.Flag{
			{Name: "out", Value: option.Path(&out), Usage: "write `FILE`: .png, .svg or .pdf"},
			{
				Name: "show", Value: option.Choice(&show, "convergence", "scree", "scores", "maps"),
				Usage: "what to draw: convergence, scree, scores or maps",
			},
			{
				Name: "x", Value: option.Choice(&axis, "iterations", "rounds", "seconds"), Given: &axisGiven,
				Usage: "the horizontal axis of convergence: iterations, rounds or seconds",
			},
		},
		action: func(c *cli.Context) error {
			dirs, err := folders(c)
			switch {
			case err != nil:
				return err
			case out == "":
				return fault.Input("--out is needed: name a .png, .svg or .pdf file")
			case axisGiven && show != "convergence":
				return fault.Input("--x is for --show convergence: drop it")
			case len(dirs) > 1 && (show == "scores" || show == "maps"):
				return fault.Input("--show %s draws one run, and %d were given: name one folder", show, len(dirs))
			}
			runs := make([]figure.Run, len(dirs))
			for k, dir := range dirs {
				summary, err := results.ReadSummary(dir)
				if err != nil {
					return err
				}
				runs[k] = figure.Run{Name: dir, Summary: summary, Flags: solve.FlagsOf(summary.Problem)}
			}
			var f figure.Figure
			if show == "convergence" {
				f, err = p.convergence(runs, axis)
			} else {
				f, err = picture(show, runs)
			}
			if err != nil {
				return err
			}
			for k, run := range runs {
				if show != "convergence" && !run.Summary.Succeeded() {
					f.Warnings = append(f.Warnings, dirs[k]+" ended with status "+run.Summary.Status)
				}
			}
			return p.writeFigure(out, f)
		},
	}
}

// convergence and picture take runs that are named after their folders.
func (p *program) convergence(runs []figure.Run, axis string) (f figure.Figure, err error) {
	for k, run := range runs {
		if runs[k].Trace, err = results.ReadTrace(run.Name); err != nil {
			return f, err
		}
		if len(runs[k].Trace) < 5 {
			p.log.Printf("%s has few samples: solve with --report-every 1 for a full curve", run.Name)
		}
	}
	figure.NameByDifferences(runs)
	return figure.Figure{Panels: figure.Convergence(runs, axis, figure.Measures...)}, nil
}

func picture(show string, runs []figure.Run) (f figure.Figure, err error) {
	dir, summary := runs[0].Name, runs[0].Summary
	gridFile := filepath.Join(dir, results.MapsFile)
	_, noGrid := os.Stat(gridFile)
	switch {
	case show == "scree":
		return figure.Scree(runs)
	case show == "scores":
		scores, err := results.ReadScores(dir, summary, figure.ScoresShown)
		if err != nil {
			return f, err
		}
		return figure.Scores(summary, scores, noGrid == nil), nil
	case noGrid != nil:
		return f, fault.Input("%s has no components.nc: --show maps is for a pca of a NetCDF field", dir)
	}
	components, maps, err := grid.ReadComponents(gridFile)
	if err != nil {
		return f, err
	}
	return figure.Maps(summary, components.Grid, maps), nil
}

func (p *program) writeFigure(path string, f figure.Figure) error {
	return p.writeFile(path, func(w io.Writer) error { return f.Write(w, path) })
}
