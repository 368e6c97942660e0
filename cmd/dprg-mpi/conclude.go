package main

import (
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// showResult prints the summary of a solve, and sets the exit status.
// A lone run has one agent because nothing asked for more.
func (p *program) showResult(summary *results.Summary, out string, json, lone bool) error {
	switch {
	case summary.Status == string(spmd.Interrupted):
		p.status = exitInterrupted
	case !summary.Succeeded():
		p.status = exitNotConverged
	}
	if lone {
		p.log.Printf("ran with one agent; for more, start it as 'mpirun -np 4 dprg-mpi %s ...', or add --agents 4",
			summary.Problem)
	}
	if !json {
		return summary.WriteTable(p.stdout, out)
	}
	for _, note := range summary.Notes {
		p.log.Printf("note: %s", note)
	}
	if out == "" {
		p.log.Printf(results.NothingSaved)
	}
	return summary.Write(p.stdout)
}
