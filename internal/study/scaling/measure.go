package scaling

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/store/results"
)

// line is a group's figures: medians over its repeats, unless they must add up.
type line struct {
	*group
	total, loop                      timing
	ideal                            float64 // speed-up
	shares                           [len(parts)]float64
	loopShares                       [3]float64 // compute, exchange and diagnostics
	iterations, rounds, memory, sent float64
}

// timing compares seconds with those of the smallest run. In a weak study the speed-up is of work done per second.
type timing struct{ median, least, most, speedup, efficiency float64 }

// parts divide the time to solution.
var parts = [...]string{"reading", "start", "compute", "exchange", "diagnostics", "writing"}

func divide(s results.Seconds) []float64 {
	return []float64{s.Load, s.Setup, s.Compute, s.Exchange, s.Diagnostics,
		s.Checkpoint + max(s.Total-s.Load-s.Setup-s.Solve, 0)}
}

func (r resources) cores() int { return r.agents * max(r.threads, 1) }

func (l line) nodeHours() float64 { return float64(l.nodes) * l.total.median / 3600 }

// spread returns the median, the least and the most.
func (g *group) spread(of func(*results.Summary) float64) timing {
	var values []float64
	for _, run := range g.runs {
		values = append(values, of(run))
	}
	slices.Sort(values)
	last := len(values) - 1
	return timing{median: (values[last/2] + values[(last+1)/2]) / 2, least: values[0], most: values[last]}
}

func (s *Study) lines() (lines []line) {
	const instant = 1e-9 // keeps the ratios finite
	loop := func(r *results.Summary) float64 { return max(r.Seconds.Solve, instant) }
	base := s.groups[0]
	for _, g := range s.groups {
		l, work := line{group: g, ideal: float64(g.cores()) / float64(base.cores())}, 1.0
		if s.mode == "weak" {
			work = float64(g.agents) / float64(base.agents)
		}
		compare := func(seconds func(*results.Summary) float64) timing {
			t := g.spread(seconds)
			t.speedup = work * base.spread(seconds).median / t.median
			t.efficiency = t.speedup / l.ideal
			return t
		}
		l.loop = compare(loop)
		l.total = compare(func(r *results.Summary) float64 { return max(r.Seconds.Total, instant) })
		for k := range l.loopShares {
			l.loopShares[k] = g.spread(func(r *results.Summary) float64 { return divide(r.Seconds)[2+k] / loop(r) }).median
		}
		for _, run := range g.runs {
			floats.Add(l.shares[:], divide(run.Seconds))
		}
		floats.Scale(1/max(floats.Sum(l.shares[:]), instant), l.shares[:])
		l.iterations = g.spread(func(r *results.Summary) float64 { return float64(r.Iterations) }).median
		l.rounds = g.spread(func(r *results.Summary) float64 { return float64(r.Rounds) }).median
		l.sent = g.spread(func(r *results.Summary) float64 { return float64(r.BytesSent) }).median
		l.memory = g.spread(func(r *results.Summary) float64 { return r.Machine.PeakMemoryMiB }).most
		lines = append(lines, l)
	}
	return lines
}
