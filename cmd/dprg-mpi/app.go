package main

import (
	"io"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/numeric/kernel"
)

// version is set by the Makefile.
var version = "devel"

const (
	programUsage   = "PCA, generalized eigenproblems and matrix completion, on one machine or a cluster"
	programDetails = `The data is divided among agents, one in each MPI rank. An agent exchanges small
matrices with its neighbours in a graph, round after round, until all agree on the answer.`
)

var programExamples = []string{
	"dprg-mpi pca --data table.csv --center --rank 2 --out results/pca",
	"mpirun -np 8 dprg-mpi lrmc --data ratings.csv --transpose --biases --out results/films",
	"mpirun -np 32 dprg-mpi lrmc",
	"dprg-mpi help pca",
}

func (p *program) commands() (list []command) {
	for _, problem := range solve.Problems() {
		list = append(list, p.solveCommand(problem))
	}
	list = append(list, p.applyCommands()...)
	return append(list,
		p.graphCommand(), p.plotCommand(), p.reproduceCommand(), p.scalingCommand(), p.completionCommand(), p.manCommand())
}

func (p *program) app() *cli.App {
	cli.VersionPrinter = func(*cli.Context) {
		p.printf("dprg-mpi %s\nMPI: %s\nBLAS: %s\nkernels: %s\n", buildVersion(), mpi.Version(), kernel.BLAS(), kernel.Path())
	}
	app := &cli.App{
		Name:  "dprg-mpi",
		Usage: programUsage, Version: buildVersion(),
		Description:    programDetails + "\n\n" + examples(programExamples...),
		Flags:          []cli.Flag{cli.HelpFlag},
		Action:         unknownCommand,
		Writer:         p.stdout,
		ErrWriter:      io.Discard,
		ExitErrHandler: func(*cli.Context, error) {}, // Every rank must leave through start.
		OnUsageError:   usageError,
	}
	for _, command := range p.commands() {
		app.Commands = append(app.Commands, command.bind())
	}
	app.Commands = append(app.Commands, helpCommand())
	return app
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "devel" && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return version
}
