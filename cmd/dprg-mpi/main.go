// Command dprg-mpi solves PCA, generalized eigenproblems and matrix completion
// with one agent in each MPI rank. Run "dprg-mpi help" for its commands.
package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync/atomic"
	"syscall"

	"github.com/urfave/cli/v2"

	"dprg-mpi/comm"
	"dprg-mpi/comm/mpi"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/progress"
)

// The exit statuses that are not errors. Package fault has the others.
const (
	exitNotConverged = 3
	exitInterrupted  = 75
)

// program is this rank's run of the command line.
type program struct {
	transport comm.Transport
	stdout    io.Writer     // discards, except on rank 0
	log       *progress.Log // nil, except on rank 0
	signalled atomic.Bool
	signals   chan os.Signal
	status    int
}

func main() {
	p := &program{signals: make(chan os.Signal, 1)}
	signal.Notify(p.signals, syscall.SIGUSR1) // A scheduler's warning may come while MPI starts.
	if err := mpi.Run(p.run); err != nil {
		os.Exit(fault.Status(err))
	}
	os.Exit(p.status)
}

func (p *program) run(t comm.Transport) error {
	p.transport, p.stdout = t, io.Discard
	if t.Rank() == 0 {
		p.stdout, p.log = os.Stdout, progress.New()
	}
	mine := []byte(strings.Join(os.Args[1:], "\x00"))
	if first := t.Broadcast(mine); !bytes.Equal(first, mine) {
		words := func(line []byte) []byte { return bytes.ReplaceAll(line, []byte{0}, []byte{' '}) }
		return fault.Input("ranks were given different flags: rank 0 has %q but rank %d has %q; give all the same, with {agent} in a file name that differs",
			words(first), t.Rank(), words(mine))
	}
	t.Sync()
	return p.app().Run(os.Args)
}

// catchSignals turns the signals that end a job into a request to stop with a
// checkpoint. A second Ctrl-C ends the process at once.
func (p *program) catchSignals() {
	signal.Notify(p.signals, syscall.SIGUSR1, syscall.SIGTERM, syscall.SIGINT)
	go func() {
		for caught := range p.signals {
			if !p.signalled.Swap(true) {
				p.log.Printf("signal received: stopping at the next iteration that all agents can reach")
			}
			if caught == syscall.SIGINT {
				signal.Reset(syscall.SIGINT)
			}
		}
	}()
}

// printf writes to standard output, whose errors a reader that has left does not need.
func (p *program) printf(format string, args ...any) { _, _ = fmt.Fprintf(p.stdout, format, args...) }

// alone wraps the action of a command that needs one process. Other ranks wait.
func (p *program) alone(action cli.ActionFunc) cli.ActionFunc {
	return func(c *cli.Context) error {
		if p.transport.Rank() > 0 {
			mpi.SetTimeout(0)
			return nil
		}
		return action(c)
	}
}
