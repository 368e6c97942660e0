package scaling

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"dprg-mpi/internal/store/results"
	"dprg-mpi/internal/study/figure"
)

// line is a group's figures: medians over its repeats, and the range of the time.
type line struct {
	*group
	seconds, fastest, slowest, total float64
	speedup, ideal, efficiency       float64
	iterations, rounds               float64
	compute, exchange, diagnostics   float64 // shares of seconds
}

func (g *group) sorted(of func(*results.Summary) float64) []float64 {
	var values []float64
	for _, run := range g.runs {
		values = append(values, of(run))
	}
	slices.Sort(values)
	return values
}

func (g *group) median(of func(*results.Summary) float64) float64 {
	values := g.sorted(of)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// lines takes speed-up and efficiency against the smallest run. In a weak study
// the speed-up is of work done per second.
func (s *Study) lines() (lines []line) {
	solve := func(r *results.Summary) float64 { return max(r.Seconds.Solve, 1e-9) }
	base := s.groups[0]
	for _, g := range s.groups {
		times := g.sorted(solve)
		l := line{
			group: g, seconds: g.median(solve), fastest: times[0], slowest: times[len(times)-1],
			speedup: base.median(solve) / g.median(solve), ideal: float64(g.agents) / float64(base.agents),
			total:       g.median(func(r *results.Summary) float64 { return r.Seconds.Total }),
			iterations:  g.median(func(r *results.Summary) float64 { return float64(r.Iterations) }),
			rounds:      g.median(func(r *results.Summary) float64 { return float64(r.Rounds) }),
			compute:     g.median(func(r *results.Summary) float64 { return r.Seconds.Compute / solve(r) }),
			exchange:    g.median(func(r *results.Summary) float64 { return r.Seconds.Exchange / solve(r) }),
			diagnostics: g.median(func(r *results.Summary) float64 { return r.Seconds.Diagnostics / solve(r) }),
		}
		if s.mode == "weak" {
			l.speedup *= l.ideal
		}
		l.efficiency = l.speedup / l.ideal
		lines = append(lines, l)
	}
	return lines
}

// WriteTable writes the study for a person, with its warnings.
func (s *Study) WriteTable(w io.Writer) error {
	var text strings.Builder
	fmt.Fprintf(&text, "%s scaling of %s; seconds in the loop, median (least to most)\n", s.mode, workload(s.groups[0].runs[0]))
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	_, _ = fmt.Fprintln(table, "nodes\tagents\truns\tseconds\ttotal\tspeed-up\tefficiency\titerations\trounds\tcompute\texchange\tdiagnostics")
	for _, l := range s.lines() {
		_, _ = fmt.Fprintf(table, "%d\t%d\t%d\t%.3g (%.3g to %.3g)\t%.3g\t%.2f\t%.0f%%\t%g\t%g\t%.0f%%\t%.0f%%\t%.0f%%\n", l.nodes, l.agents, len(l.runs),
			l.seconds, l.fastest, l.slowest, l.total, l.speedup, 100*l.efficiency, l.iterations, l.rounds, 100*l.compute, 100*l.exchange, 100*l.diagnostics)
	}
	_ = table.Flush() // A Builder cannot fail.
	for _, warning := range s.warnings {
		fmt.Fprintln(&text, "warning:", warning)
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// WriteCSV writes a row for each group.
func (s *Study) WriteCSV(w io.Writer) error {
	rows := [][]string{strings.Fields("mode nodes ranks agents threads runs seconds seconds_min seconds_max total_seconds speedup efficiency " +
		"iterations rounds compute_share exchange_share diagnostics_share")}
	for _, l := range s.lines() {
		rows = append(rows, strings.Fields(fmt.Sprintln(s.mode, l.nodes, l.ranks, l.agents, l.threads, len(l.runs), l.seconds, l.fastest, l.slowest, l.total,
			l.speedup, l.efficiency, l.iterations, l.rounds, l.compute, l.exchange, l.diagnostics)))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// Panels are the study's figure.
func (s *Study) Panels() []figure.Panel {
	lines := s.lines()
	column := func(of func(line) float64) (values []float64) {
		for _, l := range lines {
			values = append(values, of(l))
		}
		return values
	}
	agents := column(func(l line) float64 { return float64(l.agents) })
	curve := func(name string, of func(line) float64) figure.Curve {
		return figure.Curve{Name: name, X: agents, Y: column(of)}
	}
	panel := func(label string, curves ...figure.Curve) figure.Panel {
		return figure.Panel{XLabel: "agents", YLabel: label, XTicks: agents, Curves: curves}
	}
	seconds := curve("measured", func(l line) float64 { return l.seconds })
	seconds.Low, seconds.High = column(func(l line) float64 { return l.fastest }), column(func(l line) float64 { return l.slowest })
	return []figure.Panel{
		panel("seconds in the loop", seconds, curve("ideal", func(l line) float64 { return l.seconds * l.efficiency })),
		panel("speed-up ("+s.mode+")", curve("measured", func(l line) float64 { return l.speedup }), curve("ideal", func(l line) float64 { return l.ideal })),
		panel("efficiency, %", curve("measured", func(l line) float64 { return 100 * l.efficiency }), curve("ideal", func(line) float64 { return 100 })),
		panel("share of the loop, %", curve("compute", func(l line) float64 { return 100 * l.compute }),
			curve("exchange", func(l line) float64 { return 100 * l.exchange }), curve("diagnostics", func(l line) float64 { return 100 * l.diagnostics })),
	}
}
