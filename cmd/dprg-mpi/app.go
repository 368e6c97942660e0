package main

import (
	"io"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/kernel"
	"dprg-mpi/internal/solve"
)

// version is set by the Makefile.
var version = "devel"

func (p *program) commands() (list []command) {
	for _, problem := range solve.Problems() {
		list = append(list, p.solveCommand(problem))
	}
	return append(list,
		p.transformCommand(), p.predictCommand(),
		p.graphCommand(), p.plotCommand(), p.reproduceCommand(), p.scalingCommand())
}

func (p *program) app() *cli.App {
	cli.VersionPrinter = func(*cli.Context) {
		p.printf("dprg-mpi %s\nMPI: %s\nBLAS: %s\nkernels: %s\n", buildVersion(), mpi.Version(), kernel.BLAS(), kernel.Path())
	}
	app := &cli.App{
		Name:    "dprg-mpi",
		Usage:   "decentralized PCA, generalized eigenproblems and matrix completion over MPI",
		Version: buildVersion(),
		Description: examples(
			"mpirun -np 32 dprg-mpi lrmc",
			"mpirun -np 8 dprg-mpi pca --data table.csv --center --out results/pca",
			"dprg-mpi gevp --agents 8",
			"dprg-mpi help pca"),
		Flags:          []cli.Flag{cli.HelpFlag},
		Action:         unknownCommand,
		Writer:         p.stdout,
		ErrWriter:      io.Discard,
		ExitErrHandler: func(*cli.Context, error) {}, // Every rank must leave through mpi.Run.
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
