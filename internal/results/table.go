package results

import (
	"fmt"
	"io"
	"strings"
)

// WriteTable writes the summary for a person. Its files are in dir, unless that is "".
func (s *Summary) WriteTable(w io.Writer, dir string) error {
	var text strings.Builder
	row := func(name, format string, args ...any) {
		fmt.Fprintf(&text, "%-19s %s\n", name, fmt.Sprintf(format, args...))
	}
	optional := func(name, format string, value *float64) {
		if value != nil {
			row(name, format, *value)
		}
	}
	list := func(name, format string, values []float64) {
		if values != nil {
			row(name, "%s", strings.Trim(fmt.Sprintf(format, values), "[]"))
		}
	}
	row("run", "%s by %s; agents: %d; graph: %v", s.Problem, s.Algorithm, s.Agents, s.Settings["graph"])
	row("status", "%s", s.Status)
	if s.StartIterations > 0 {
		row("iterations", "%d, and %d for the start", s.Iterations, s.StartIterations)
	} else {
		row("iterations", "%d", s.Iterations)
	}
	row("rounds", "%d (%.3g MB sent)", s.Rounds, float64(s.BytesSent)/1e6)
	row("consensus error", "%.2e", s.ConsensusError)
	if c := s.Consensus; c != nil {
		row("measured rate", "%.6g (worst step %.6g)", c.Rate, c.WorstRate)
		row("sigma_2^t", "%.6g", c.Sigma2T)
		row("2 sigma_2^t", "%.6g (the theorem's bound, for t >= %d)", c.TheoremRate, c.TheoremT)
	} else {
		row("gradient norm", "%.2e", s.GradNorm)
		row("objective", "%.10g", s.Objective)
	}
	optional("distance", "%.2e", s.Distance)
	list("eigenvalues", "%.11g", s.Eigenvalues)
	list("share of variance", "%.4g", s.ExplainedVarianceRatio)
	optional("training RMSE", "%.4g", s.TrainRMSE)
	optional("test RMSE", "%.4g", s.TestRMSE)
	row("seconds", "%.3g (load %.2g, set-up %.2g, solve %.2g)", s.Seconds.Total, s.Seconds.Load, s.Seconds.Setup, s.Seconds.Solve)
	if dir != "" {
		row("results", "%s", dir)
	}
	for _, note := range s.Notes {
		row("note", "%s", note)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
