// Command dprg-mpi solves PCA, generalized eigenproblems and matrix completion
// with one agent in each MPI rank. Run "dprg-mpi help" for its commands.
package main

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/cli/progress"
	"dprg-mpi/internal/cli/solve"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/launcher"
)

// The exit statuses that are not errors. Package fault has the others.
const (
	exitNotConverged = 3
	exitInterrupted  = 75
)

// program is this rank's run of the command line.
type program struct {
	launch    launcher.Launch
	transport comm.Transport
	stdout    io.Writer     // discards, except on rank 0
	log       *progress.Log // nil, except on rank 0
	status    int
}

func main() {
	// A crash, in Go or in C, then ends in SIGABRT. Go would exit with 2, the status of bad input.
	debug.SetTraceback("crash")
	p := &program{launch: launcher.Detect(), stdout: io.Discard}
	if err := p.start(os.Args[1:]); err != nil {
		os.Exit(fault.Status(err))
	}
	os.Exit(p.status)
}

// start begins MPI only for a solve that may have several ranks, because a launcher lets each of its
// processes do that once, and only all together. So it looks at the words before they are parsed.
func (p *program) start(words []string) error {
	if p.launch.Rank == 0 {
		p.log = progress.New()
	}
	solves := isSolve(words)
	if solves {
		catchSignals(p.log)
	}
	switch {
	case solves && !p.launch.Single && (!p.launch.Unconfirmed() || !mentions(words, "agents")):
		p.log.Phase("starting MPI")
		_ = setTimeout(cmp.Or(valueOf(words, "timeout"), defaultTimeout())) // The parser reports a bad one.
		return mpi.Run(p.run)
	case p.launch.Rank == 0:
		err := comm.RunLocal(1, p.run)
		if err != nil {
			fault.Report(err)
		}
		return err
	case mentions(words, "out"):
		fault.Report(fmt.Errorf("rank %d leaves %s to rank 0; to run one in each process, set %s=1",
			p.launch.Rank, words[0], launcher.Override))
	}
	return nil
}

func isSolve(words []string) bool {
	return len(words) > 0 && !mentions(words, "help") && !mentions(words, "h") &&
		slices.ContainsFunc(solve.Problems(), func(problem solvekit.Problem) bool { return problem.About().Name == words[0] })
}

func mentions(words []string, flag string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		name, _, _ := strings.Cut(word, "=")
		return name == "-"+flag || name == "--"+flag
	})
}

// valueOf returns the last value that the words give a flag, or "".
func valueOf(words []string, flag string) (value string) {
	for k, word := range words {
		if _, attached, joined := strings.Cut(word, "="); joined && mentions(words[k:k+1], flag) {
			value = attached
		} else if k > 0 && !strings.Contains(words[k-1], "=") && mentions(words[k-1:k], flag) {
			value = word
		}
	}
	return value
}

func (p *program) run(t comm.Transport) error {
	p.log.Clear()
	if p.transport = t; t.Rank() == 0 {
		p.stdout, p.log = os.Stdout, cmp.Or(p.log, progress.New())
	} else {
		p.log = nil // Not every launcher tells the rank beforehand.
	}
	defer p.log.Clear()
	mine := []byte(strings.Join(os.Args[1:], "\x00"))
	if first := t.Broadcast(mine); !bytes.Equal(first, mine) {
		words := func(line []byte) []byte { return bytes.ReplaceAll(line, []byte{0}, []byte{' '}) }
		return fault.Input("ranks were given different flags: rank 0 has %q but rank %d has %q; "+
			"give all the same, with {agent} in a file name that differs", words(first), t.Rank(), words(mine))
	}
	t.Sync()
	return p.app().Run(p.gatherFiles(os.Args))
}

func catchSignals(log *progress.Log) {
	leave := func() {
		mpi.Exit(exitInterrupted, func() {
			log.Clear()
			fmt.Fprintln(os.Stderr,
				"interrupted before the first iteration: nothing new is stored, and any earlier checkpoint is whole")
		})
	}
	launcher.CatchSignals(leave, func() {
		log.Printf("signal received: stopping at the next iteration that all agents can reach")
	})
}

// printf writes to standard output, whose errors a reader that has left does not need.
func (p *program) printf(format string, args ...any) { _, _ = fmt.Fprintf(p.stdout, format, args...) }
