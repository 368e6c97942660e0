package scaling

import (
	"fmt"
	"slices"

	"dprg-mpi/internal/study/figure"
)

// Figure draws the study with all that its table says around the numbers, so that it can stand alone in a proposal.
func (s *Study) Figure() figure.Figure {
	lines := s.lines()
	column := func(of func(line) float64) (values []float64) {
		for _, l := range lines {
			values = append(values, of(l))
		}
		return values
	}
	// Against nodes, the ideal is a straight line only if each has as many cores at work.
	first, x, axis := lines[0], column(func(l line) float64 { return float64(l.cores()) }), "cores (ranks x threads)"
	if len(lines) > 1 && first.nodes > 0 &&
		!slices.ContainsFunc(lines, func(l line) bool { return l.cores()*first.nodes != first.cores()*l.nodes }) {
		x = column(func(l line) float64 { return float64(l.nodes) })
		axis = fmt.Sprintf("nodes (cores used on each: %d)", first.cores()/first.nodes)
	}
	curve := func(name string, of func(line) float64) figure.Curve {
		return figure.Curve{Name: name, X: x, Y: column(of)}
	}
	guide := func(name string, of func(line) float64) figure.Curve {
		return figure.Curve{Name: name, X: x, Y: column(of), Guide: true}
	}
	panel := func(label string, log bool, curves ...figure.Curve) figure.Panel {
		return figure.Panel{XLabel: axis, YLabel: label, LogY: log, XTicks: x, Curves: curves}
	}
	const total, loop = "time to solution", "loop only"
	seconds := func(name string, of func(line) timing) figure.Curve {
		c := curve(name, func(l line) float64 { return of(l).median })
		c.Low, c.High = column(func(l line) float64 { return of(l).least }),
			column(func(l line) float64 { return of(l).most })
		return c
	}
	shares := panel("share of the time to solution, %", false)
	shares.Stacked = true
	for k, part := range parts {
		shares.Curves = append(shares.Curves, curve(part, func(l line) float64 { return 100 * l.shares[k] }))
	}
	cost := func(label string, of func(line) float64) figure.Panel { return panel(label, false, curve("", of)) }
	return figure.Figure{Title: s.title(), Notes: s.facts(lines), Warnings: s.warnings, Panels: []figure.Panel{
		panel("seconds (median, least to most)", true,
			seconds(total, func(l line) timing { return l.total }), seconds(loop, func(l line) timing { return l.loop }),
			guide("ideal", func(l line) float64 { return l.total.median * l.total.efficiency })),
		panel(map[string]string{"strong": "speed-up", "weak": "speed-up (work a second)"}[s.mode], true,
			curve(total, func(l line) float64 { return l.total.speedup }),
			curve(loop, func(l line) float64 { return l.loop.speedup }),
			guide("ideal", func(l line) float64 { return l.ideal })),
		panel("parallel efficiency, %", false,
			curve(total, func(l line) float64 { return 100 * l.total.efficiency }),
			curve(loop, func(l line) float64 { return 100 * l.loop.efficiency }),
			guide("ideal", func(line) float64 { return 100 }),
			guide(fmt.Sprintf("%.0f%% efficiency", 100*efficient), func(line) float64 { return 100 * efficient })),
		shares,
		cost("peak memory of a rank, MiB", func(l line) float64 { return l.memory }),
		cost("node-hours a run", line.nodeHours),
	}}
}
