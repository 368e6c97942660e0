package results

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"dprg-mpi/internal/message/phrase"
)

// NothingSaved is what a run without a result folder says.
const NothingSaved = "nothing was saved: add --out DIR to keep the results"

// table is a summary for a person.
type table struct{ strings.Builder }

func (t *table) row(name, format string, args ...any) {
	fmt.Fprintf(&t.Builder, "%-19s %s\n", name, phrase.Printable(fmt.Sprintf(format, args...)))
}

func (t *table) optional(name, format string, value *float64) {
	if value != nil {
		t.row(name, format, *value)
	}
}

func (t *table) list(name, format string, values []float64) {
	if values != nil {
		t.row(name, "%s", strings.Trim(fmt.Sprintf(format, values), "[]"))
	}
}

// WriteTable writes the summary for a person. Its files are in dir, unless that is "".
func (s *Summary) WriteTable(w io.Writer, dir string) error {
	t := new(table)
	t.row("run", "%s by %s; agents: %d; graph: %v", s.Problem, s.Algorithm, s.Agents, s.Settings["graph"])
	t.row("status", "%s", s.Status)
	if s.StartIterations > 0 {
		t.row("iterations", "%d, and %d for the start", s.Iterations, s.StartIterations)
	} else {
		t.row("iterations", "%d", s.Iterations)
	}
	t.row("rounds", "%d (%.3g MB sent)", s.Rounds, float64(s.BytesSent)/1e6)
	t.row("consensus error", "%.2e", s.ConsensusError)
	if c := s.Consensus; c != nil {
		t.row("measured rate", "%.6g (worst step %.6g)", c.Rate, c.WorstRate)
		t.row("sigma_2^t", "%.6g", c.Sigma2T)
		t.row("2 sigma_2^t", "%.6g (the theorem's bound, for t >= %d)", c.TheoremRate, c.TheoremT)
	} else {
		t.row("gradient norm", "%.2e", s.GradNorm)
		t.row("objective", "%.10g", s.Objective)
	}
	t.optional("distance", "%.2e", s.Distance)
	s.Spectrum.show(t)
	s.Fit.show(t)
	spent := s.Seconds
	t.row("seconds", "%.3g (load %.2g, set-up %.2g, solve %.2g, write %.2g)",
		spent.Total, spent.Load, spent.Setup, spent.Solve, spent.Write)
	t.row("results", "%s", cmp.Or(dir, NothingSaved))
	for _, note := range s.Notes {
		t.row("note", "%s", note)
	}
	_, err := io.WriteString(w, t.String())
	return err
}
