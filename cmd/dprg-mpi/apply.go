package main

import (
	"cmp"
	"io"
	"os"

	"github.com/urfave/cli/v2"

	"dprg-mpi/internal/cli/apply"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/store/durable"
)

const npyOrCSV = "write `FILE`: NumPy if its name ends in .npy, else CSV"

// applyCommands are those that use a saved model.
func (p *program) applyCommands() []command {
	return []command{p.transformCommand(), p.predictCommand(), p.recommendCommand(), p.imputeCommand()}
}

func (p *program) transformCommand() command {
	r, whiten := new(apply.Request), false
	return p.applying(r, func(w io.Writer) error { return apply.Transform(w, *r, whiten) }, command{
		name: "transform", usage: "give the PCA or GEVP scores of new rows",
		examples: []string{"dprg-mpi transform --model results/pca --data new.csv --out scores.csv"},
		flags: append(r.Flags("read the samples from `FILE`", npyOrCSV), []option.Flag{
			{Name: "transpose", Head: option.Data, Value: option.Bool(&r.Source.Transpose),
				Usage: "samples are the file's columns"},
			{Name: "whiten", Head: option.Output, Value: option.Bool(&whiten), Usage: "scale the scores to unit variance"},
			{Name: "labels", Head: option.Output, Value: option.Bool(&r.Source.Label),
				Usage: "begin each line with the sample's label"},
		}...),
	})
}

func (p *program) predictCommand() command {
	r := new(apply.Request)
	return p.applying(r, func(w io.Writer) error { return apply.Predict(w, *r) }, command{
		name: "predict", usage: "give the completed values of (row, column) pairs",
		examples: []string{"dprg-mpi predict --model results/films --data pairs.csv --out predictions.csv"},
		flags:    r.Flags("read the pairs from `FILE`, the same way round as in training", npyOrCSV),
	})
}

func (p *program) recommendCommand() command {
	r, top := new(apply.Request), 10
	return p.applying(r, func(w io.Writer) error { return apply.Recommend(w, *r, top) }, command{
		name: "recommend", usage: "give each user the best items that they have not rated",
		details:  "Users are the first field of the file, and items the second. A new user is fitted to their ratings.",
		examples: []string{"dprg-mpi recommend --model results/films --data ratings.csv --top 5 --out best.csv"},
		flags: append(r.Flags("read the known ratings from `FILE`", "write `FILE`, as CSV"), solvekit.LayoutFlag(&r.Source),
			option.Flag{
				Name: "top", Head: option.Output, Value: option.Int(&top), Range: option.Count,
				Usage: "the number `N` of items for each user",
			}),
	})
}

func (p *program) imputeCommand() command {
	r := new(apply.Request)
	return p.applying(r, func(w io.Writer) error { return apply.Impute(w, *r) }, command{
		name: "impute", usage: "give a table back with its gaps filled",
		examples: []string{"dprg-mpi impute --model results/survey --data survey.csv --out filled.csv"},
		flags: append(r.Flags("read the table from `FILE`",
			"write `FILE`: NumPy if its name ends in .npy, else text like the input"),
			solvekit.LayoutFlag(&r.Source)),
	})
}

// applying gives a command the action that writes its --out.
func (p *program) applying(r *apply.Request, write func(io.Writer) error, c command) command {
	c.action = func(context *cli.Context) error {
		if err := cmp.Or(require(context, "model", "data", "out"), option.Check(c.flags), r.Check()); err != nil {
			return err
		}
		r.Log = p.log
		return p.writeFile(r.Out, write)
	}
	return c
}

// writeFile writes a command's output, and says so.
func (p *program) writeFile(path string, write func(io.Writer) error) error {
	if err := durable.Probe(path); err != nil {
		return err
	}
	defer p.log.Clear()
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
