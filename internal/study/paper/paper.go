// Package paper repeats the experiments of Deng and Hu's section 6, and sets
// their claims beside what it measures.
package paper

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"dprg-mpi/internal/cli/progress"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/durable"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/internal/study/figure"
)

// Options are the flags of reproduce.
type Options struct {
	Out, MNIST       string
	Quick, Overwrite bool
	Log              *progress.Log
	Host             solvekit.Host
}

type reproduction struct {
	Options
	done, total int // runs
	trials      []trial
	outcomes    []outcome
}

// outcome is an experiment with its curves, by algorithm and then by variant.
type outcome struct {
	*experiment
	curves map[string][]*curve
}

// Reproduce writes the figures, the best runs, the grid and the table of claims
// into o.Out, and the table also to w.
func Reproduce(w io.Writer, o Options) error {
	table := filepath.Join(o.Out, "claims.md")
	if _, err := os.Stat(table); err == nil && !o.Overwrite {
		return fault.Input("%s holds an earlier reproduction: choose another --out, or replace it with --overwrite", o.Out)
	}
	if err := durable.Probe(table); err != nil {
		return err
	}
	r, list := &reproduction{Options: o}, experiments(o)
	for _, e := range list {
		for _, algorithm := range e.algorithms {
			r.total += len(e.variants)*len(e.rule(algorithm).grid(o.Quick)) + max(e.seeds-1, 0)
		}
		if err := r.findTruth(e); err != nil {
			return err
		}
	}

	var panels []figure.Panel
	for k, e := range list {
		r.Log.Printf("figure %d: %s", e.figure, strings.TrimSpace(e.name+" "+e.title))
		more, err := r.run(e)
		if err != nil {
			return err
		}
		if panels = append(panels, more...); k+1 < len(list) && list[k+1].figure == e.figure {
			continue
		}
		for _, ending := range []string{"png", "pdf"} {
			path := filepath.Join(o.Out, fmt.Sprintf("figure%d-%s.%s", e.figure, e.name, ending))
			draw := func(w io.Writer) error { return figure.Figure{Panels: panels}.Write(w, path) }
			if err := durable.Write(durable.File{Path: path, Write: draw}); err != nil {
				return err
			}
		}
		panels = nil
	}
	r.Log.Clear()
	return durable.Write(
		durable.File{Path: filepath.Join(o.Out, "grid.csv"), Write: r.writeGrid},
		durable.File{Path: table, Write: func(file io.Writer) error {
			_, err := io.WriteString(io.MultiWriter(file, w), r.report())
			return err
		}})
}

// findTruth solves an experiment on a file to rounding level, to measure distances from.
func (r *reproduction) findTruth(e *experiment) error {
	if e.request.Source.Path == "" {
		return nil
	}
	o, host := e.request, r.Host
	o.Tol, o.Out, o.Overwrite, o.ReportEvery, host.Log = 1e-13, filepath.Join(r.Out, "runs", e.name+"-truth"), true,
		new(0), r.Log
	_, err := solve.Local(1, &o, host)
	e.request.Truth = filepath.Join(o.Out, "x.npy")
	return err
}

var separators = regexp.MustCompile(`[^a-z0-9.]+`)

// run searches for each algorithm's step, stores the best runs and returns the panels.
func (r *reproduction) run(e *experiment) ([]figure.Panel, error) {
	found := outcome{e, map[string][]*curve{}}
	var runs []figure.Run
	for _, algorithm := range e.algorithms {
		curves, err := r.search(e, algorithm)
		if err != nil {
			return nil, err
		}
		found.curves[algorithm] = curves
		for _, c := range curves {
			name := strings.ToLower(strings.TrimSpace(fmt.Sprintf("figure%d %s %s", e.figure, c.name, e.title)))
			dir := filepath.Join(r.Out, "runs", separators.ReplaceAllString(name, "-"))
			if err := os.MkdirAll(dir, 0o777); err != nil {
				return nil, err
			}
			if err := c.Write(dir); err != nil {
				return nil, err
			}
			runs = append(runs, figure.Run{Name: c.name, Summary: c.Summary, Trace: c.Trace, Flags: e.request.Flags()})
		}
	}
	r.outcomes = append(r.outcomes, found)
	panels := figure.Convergence(runs, "iterations", e.measures...)
	panels[0].Title = e.title
	if e.judge == results.Objective {
		panels[0].YLabel = "objective"
	}
	return panels, nil
}

func (r *reproduction) writeGrid(w io.Writer) error {
	text := bytes.NewBufferString("figure,curve,beta,score\n")
	for _, t := range r.trials {
		fmt.Fprintf(text, "%d,%q,%.3g,%.4f\n", t.figure, t.curve, t.beta, t.score)
	}
	_, err := text.WriteTo(w)
	return err
}
