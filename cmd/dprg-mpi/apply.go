package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/apply"
	"dprg-mpi/internal/durable"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/job"
	"dprg-mpi/internal/option"
	"dprg-mpi/internal/progress"
	"dprg-mpi/internal/shard"
)

func (p *program) transformCommand() command {
	source := new(shard.Source)
	c := p.applyCommand("transform", "give the PCA or GEVP scores of new rows", source, apply.Transform,
		"dprg-mpi transform --model results/pca --data new.csv --out scores.csv")
	c.flags = append(c.flags, job.ColumnFlags(source)...)
	return c
}

func (p *program) predictCommand() command {
	return p.applyCommand("predict", "give the completed values of (row, column) pairs", new(shard.Source), apply.Predict,
		"dprg-mpi predict --model results/films --data pairs.csv --out predictions.csv")
}

func (p *program) applyCommand(name, usage string, source *shard.Source, use func(io.Writer, bool, string, shard.Source, *progress.Log) error, example string) command {
	var model, out string
	return command{
		name: name, usage: usage, examples: []string{example},
		flags: append(job.ReaderFlags(source), []option.Flag{
			{Name: "model", Head: option.Data, Value: option.Path(&model), Usage: "the result folder `DIR` of the solve"},
			{Name: "data", Head: option.Data, Value: option.Path(&source.Path), Usage: "read `FILE`"},
			{Name: "out", Head: option.Output, Value: option.Path(&out), Usage: "write `FILE`: NumPy if its name ends in .npy, else CSV"},
		}...),
		action: p.alone(func(c *cli.Context) error {
			if err := require(c, "model", "data", "out"); err != nil {
				return err
			}
			if strings.Contains(source.Path, "{agent}") {
				return fault.Input("%s reads one file, so --data cannot have {agent} in it: run it once for each file", name)
			}
			input, _ := os.Stat(source.Path)
			if output, err := os.Stat(out); err == nil && os.SameFile(input, output) {
				return fault.Input("--out %s would replace the input: name another file", out)
			}
			return p.writeFile(out, func(w io.Writer) error {
				return use(w, strings.EqualFold(filepath.Ext(out), ".npy"), model, *source, p.log)
			})
		}),
	}
}

// writeFile writes a command's output, and says so.
func (p *program) writeFile(path string, write func(io.Writer) error) error {
	if err := durable.Probe(path); err != nil {
		return err
	}
	verb := "replaced"
	if _, err := os.Stat(path); err != nil {
		verb = "wrote"
	}
	if err := durable.Write(durable.File{Path: path, Write: write}); err != nil {
		return err
	}
	p.log.Printf("%s %s", verb, path)
	return nil
}
