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
	"dprg-mpi/internal/progress"
	"dprg-mpi/internal/shard"
)

func (p *program) transformCommand() *cli.Command {
	source := new(shard.Source)
	command := p.applyCommand("transform", "give the PCA or GEVP scores of new rows", source, apply.Transform,
		"dprg-mpi transform --model results/pca --data new.csv --out scores.csv")
	command.Flags = append(command.Flags, columnFlags(source)...)
	return command
}

func (p *program) predictCommand() *cli.Command {
	return p.applyCommand("predict", "give the completed values of (row, column) pairs", new(shard.Source), apply.Predict,
		"dprg-mpi predict --model results/films --data pairs.csv --out predictions.csv")
}

func (p *program) applyCommand(name, usage string, source *shard.Source, use func(io.Writer, bool, string, shard.Source, *progress.Log) error, example string) *cli.Command {
	var model, out string
	return &cli.Command{
		Name: name, Usage: usage, Description: examples(example),
		Flags: append(textFlags(source),
			textFlag(headData, "model", &model, "the result folder `DIR` of the solve"),
			textFlag(headData, "data", &source.Path, "read `FILE`"),
			textFlag(headOutput, "out", &out, "write `FILE`: NumPy if its name ends in .npy, else CSV")),
		Action: p.alone(func(c *cli.Context) error {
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
