package scaling

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"dprg-mpi/internal/message/phrase"
)

func (s *Study) title() string {
	return strings.ToUpper(s.mode[:1]) + s.mode[1:] + " scaling of " + workload(s.groups[0].runs[0])
}

// facts are what a reader needs beside the times: the problem, the machine, and how far the program scales.
func (s *Study) facts(lines []line) []string {
	first, last := lines[0], lines[len(lines)-1]
	problem := describe(first.runs[0])
	if largest := describe(last.runs[0]); largest != problem {
		problem = "from " + problem + " to " + largest
	}
	var cpus, mpis, versions []string
	var ranks, threads []int
	for _, l := range lines {
		ranks, threads = append(ranks, l.agents/max(l.nodes, 1)), append(threads, l.threads)
		for _, run := range l.runs {
			cpus, mpis, versions = append(cpus, run.Machine.CPU), append(mpis, run.Machine.MPI), append(versions,
				run.Version)
		}
	}
	return []string{
		"Problem: " + phrase.Printable(problem) + ".",
		fmt.Sprintf("Machine: %s; %s of %s on a node. MPI: %s. dprg-mpi %s.", distinct(cpus),
			between(ranks, "rank"), between(threads, "thread"), distinct(mpis), distinct(versions)),
		fmt.Sprintf("Efficiency stays at %.0f%% or more up to %s for the time to solution, and up to %s for the loop.",
			100*efficient, s.reach(lines, func(l line) timing { return l.total }),
			s.reach(lines, func(l line) timing { return l.loop })),
	}
}

func between(counts []int, thing string) string {
	least, most := slices.Min(counts), slices.Max(counts)
	if least == most {
		return phrase.Count(most, thing, thing+"s")
	}
	return fmt.Sprintf("%d to %d %ss", least, most, thing)
}

func distinct(values []string) string {
	var kept []string
	for _, value := range values {
		if value != "" && !slices.Contains(kept, value) {
			kept = append(kept, value)
		}
	}
	if kept == nil {
		return "not recorded"
	}
	return phrase.List(kept)
}

// efficient is the efficiency that computing centres commonly ask for.
const efficient = 0.7

// reach names the largest run before the first that is not efficient.
func (s *Study) reach(lines []line, of func(line) timing) string {
	last := 0
	for last+1 < len(lines) && of(lines[last+1]).efficiency >= efficient {
		last++
	}
	l := lines[last]
	return fmt.Sprintf("%s (%s)", phrase.Count(l.nodes, "node", "nodes"), phrase.Count(l.cores(), "core", "cores"))
}

// WriteTable writes the study for a person, with its warnings.
func (s *Study) WriteTable(w io.Writer) error {
	var text strings.Builder
	lines := s.lines()
	fmt.Fprintf(&text, "%s\n%s\n", s.title(), strings.Join(s.facts(lines), "\n"))
	table := func(title, header string, cells func(line) string) {
		fmt.Fprintf(&text, "\n%s\n", title)
		t := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		_, _ = fmt.Fprintf(t, "nodes\tcores\t%s\n", header)
		for _, l := range lines {
			_, _ = fmt.Fprintf(t, "%d\t%d\t%s\n", l.nodes, l.cores(), cells(l))
		}
		_ = t.Flush() // A Builder cannot fail.
	}
	table("Seconds: the median of the runs (least to most)",
		"runs\ttime to solution\tspeed-up\tefficiency\tloop\tspeed-up\tefficiency",
		func(l line) string { return fmt.Sprint(len(l.runs), "\t", l.total, "\t", l.loop) })
	table("Shares of the time to solution", strings.Join(parts[:], "\t"), func(l line) string {
		var cells []string
		for _, share := range l.shares {
			cells = append(cells, fmt.Sprintf("%.1f%%", 100*share))
		}
		return strings.Join(cells, "\t")
	})
	table("Cost of a run", "ranks\tnode-hours\tmemory a rank\tbytes sent\titerations\trounds", func(l line) string {
		return fmt.Sprintf("%d\t%.3g\t%.0f MiB\t%s MB\t%.0f\t%.0f",
			l.ranks, l.nodeHours(), l.memory, digits(l.sent/1e6), l.iterations, l.rounds)
	})
	if s.warnings != nil {
		fmt.Fprintf(&text, "\nwarning: %s\n", strings.Join(s.warnings, "\nwarning: "))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// String is three cells of a table.
func (t timing) String() string {
	return fmt.Sprintf("%s (%s to %s)\t%.2f\t%.0f%%",
		digits(t.median), digits(t.least), digits(t.most), t.speedup, 100*t.efficiency)
}

// digits gives three, or all before the point.
func digits(x float64) string {
	if x >= 100 {
		return fmt.Sprintf("%.0f", x)
	}
	return fmt.Sprintf("%.3g", x)
}

// WriteCSV writes a row for each group. Scripts rely on the columns, so new ones go at the end.
func (s *Study) WriteCSV(w io.Writer) error {
	header := strings.Fields("mode nodes ranks agents threads runs seconds seconds_min seconds_max total_seconds " +
		"speedup efficiency iterations rounds compute_share exchange_share diagnostics_share " +
		"cores total_seconds_min total_seconds_max total_speedup total_efficiency node_hours peak_memory_mib bytes_sent")
	for _, part := range parts {
		header = append(header, "total_share_"+part)
	}
	rows := [][]string{append(header, "cpu", "mpi")}
	for _, l := range s.lines() {
		row := strings.Fields(fmt.Sprintln(s.mode, l.nodes, l.ranks, l.agents, l.threads, len(l.runs),
			l.loop.median, l.loop.least, l.loop.most, l.total.median, l.loop.speedup, l.loop.efficiency,
			l.iterations, l.rounds, l.loopShares[0], l.loopShares[1], l.loopShares[2], l.cores(),
			l.total.least, l.total.most, l.total.speedup, l.total.efficiency, l.nodeHours(), l.memory, int64(l.sent)))
		for _, share := range l.shares {
			row = append(row, fmt.Sprint(share))
		}
		rows = append(rows, append(row, l.runs[0].Machine.CPU, l.runs[0].Machine.MPI))
	}
	return csv.NewWriter(w).WriteAll(rows)
}
