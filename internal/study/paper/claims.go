package paper

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/store/results"
)

// claim is a statement of section 6, put to a test.
type claim struct {
	says, measured string
	holds          bool
}

const (
	// closeFactor is how far apart two distance curves may be and still be "close".
	closeFactor = 3
	// margin is the relative lead that counts as "better".
	margin = 0.01
	// mostly is the share of seeds that a lead must hold on. A fair coin wins 9 of 10 once in a hundred tries.
	mostly = 0.9
	// target is the distance at which speeds are compared.
	target = 1e-6
)

func (o outcome) claims() []claim {
	gt, gd := o.curves["dprgt"], o.curves["dprgd"]
	switch o.figure {
	case 1:
		return []claim{alike("DPRGT: t = 1 is very close to t = 10", gt...).withOwnSteps(gt),
			alike("DPRGD: t = 1 is very close to t = 10", gd...)}
	case 2:
		return []claim{
			alike("DPRGT performs very similarly on all three graphs", gt...).withOwnSteps(gt),
			ahead("DPRGD ends better on the denser graph", gd[1], gd[0], gd[2]),
		}
	}
	gta, dgd := o.curves["drgta"][0], o.curves["drdgd"][0]
	switch o.figure {
	case 3:
		return []claim{
			alike("DPRGT and DRGTA have very close trajectories", gt[0], gta), alike("So have DPRGD and DRDGD", gd[0],
				dgd),
			{
				"At a fixed step, DPRGD and DRDGD do not reach a stationary point",
				"final gradient norm: " + finals(results.GradNorm, gd[0], dgd, gt[0]),
				min(final(gd[0].Result, results.GradNorm),
					final(dgd.Result, results.GradNorm)) > 1e3*final(gt[0].Result, results.GradNorm),
			},
		}
	case 4:
		return []claim{alike("MNIST: DPRGT is very close to DRGTA", gt[0], gta), {
			"MNIST: both converge much faster than DPRGD and DRDGD", "final distance: " + finals(results.Distance,
				gt[0], gta, gd[0], dgd),
			100*max(final(gt[0].Result, results.Distance), final(gta.Result, results.Distance)) <
				min(final(gd[0].Result, results.Distance), final(dgd.Result, results.Distance)),
		}}
	case 5:
		return []claim{{
			"GEVP: DPRGT outperforms all the others",
			fmt.Sprintf("iterations to distance %.0e: DPRGT %s, DRGTA %s; final distance: %s", target,
				count(gt[0].Result), count(gta.Result), finals(results.Distance, gd[0], dgd)),
			reach(gt[0].Result) < (1-margin)*min(reach(gta.Result), reach(gd[0].Result), reach(dgd.Result)),
		}}
	}
	return []claim{
		mostlyAhead("LRMC, "+o.title+": DPRGT performs slightly better than DRGTA", gt[0], gta),
		mostlyAhead("LRMC, "+o.title+": DPRGD reaches a lower objective than DRDGD", gd[0], dgd),
	}
}

// alike tests that distance curves stay close, until they near rounding level.
func alike(says string, curves ...*curve) claim {
	widest := 1.0
	for k := range curves[0].Trace {
		low, high := math.Inf(1), 0.0
		for _, c := range curves {
			distance := max(c.Trace[k][results.Distance], 1e-10)
			low, high = min(low, distance), max(high, distance)
		}
		widest = max(widest, high/low)
	}
	percent := strconv.FormatFloat(100*(widest-1), 'g', 2, 64)
	if widest >= 2 {
		percent = fmt.Sprintf("%.0f", 100*(widest-1))
	}
	measured := fmt.Sprintf("final distance: %s; never more than %s%% apart", finals(results.Distance, curves...), percent)
	return claim{says, measured, widest <= closeFactor}
}

// withOwnSteps adds what happens when every variant gets the step that suits it.
func (c claim) withOwnSteps(curves []*curve) claim {
	var counts []string
	for _, each := range curves {
		_, variant, _ := strings.Cut(each.name, ", ")
		counts = append(counts, fmt.Sprintf("%s (%s)", count(each.alone), variant))
	}
	c.measured += fmt.Sprintf("; tuned separately, they reach %.0e in %s iterations", target, strings.Join(counts, ", "))
	return c
}

// ahead tests that the first curve ends nearer the solution than the others.
func ahead(says string, curves ...*curve) claim {
	holds := true
	for _, other := range curves[1:] {
		holds = holds && leads(final(curves[0].Result, results.Distance), final(other.Result, results.Distance))
	}
	return claim{says, "final distance: " + finals(results.Distance, curves...), holds}
}

// mostlyAhead tests that one curve ends at a lower objective than another on nearly every seed.
func mostlyAhead(says string, one, other *curve) claim {
	wins, losses, seeds := 0, 0, len(one.finals)
	for k, mine := range one.finals {
		if leads(mine, other.finals[k]) {
			wins++
		} else if leads(other.finals[k], mine) {
			losses++
		}
	}
	spread := func(c *curve) string {
		sorted := slices.Sorted(slices.Values(c.finals))
		median := (sorted[(seeds-1)/2] + sorted[seeds/2]) / 2
		return fmt.Sprintf("%.3g (%s, %.3g to %.3g)", median, c.name, sorted[0], sorted[seeds-1])
	}
	measured := fmt.Sprintf("better on %d of %d seeds, worse on %d; median final objective: %s, %s",
		wins, seeds, losses, spread(one), spread(other))
	return claim{says, measured, float64(wins) >= mostly*float64(seeds)}
}

func leads(mine, theirs float64) bool { return mine < (1-margin)*theirs }

func final(run *results.Result, measure int) float64 { return run.Trace[len(run.Trace)-1][measure] }

func finals(measure int, curves ...*curve) string {
	var parts []string
	for _, c := range curves {
		parts = append(parts, fmt.Sprintf("%.3g (%s)", final(c.Result, measure), c.name))
	}
	return strings.Join(parts, ", ")
}

// reach is the iteration, interpolated, at which the distance falls to the target.
func reach(run *results.Result) float64 {
	for k, after := range run.Trace[1:] {
		if before := run.Trace[k]; after[results.Distance] <= target {
			part := math.Log(before[results.Distance]/target) / math.Log(before[results.Distance]/after[results.Distance])
			return before[results.Iteration] + part*(after[results.Iteration]-before[results.Iteration])
		}
	}
	return math.Inf(1)
}

func count(run *results.Result) string {
	if k := reach(run); !math.IsInf(k, 1) {
		return fmt.Sprintf("%.0f", k)
	}
	return fmt.Sprint("over ", run.Summary.Iterations)
}

// report is the tables of claims and of steps, in Markdown.
func (r *reproduction) report() string {
	var text strings.Builder
	if r.Quick {
		text.WriteString("These runs are short (--quick), and say nothing of the paper.\n\n")
	}
	text.WriteString("| figure | the paper says | measured | holds |\n|---|---|---|---|\n")
	for _, o := range r.outcomes {
		for _, c := range o.claims() {
			fmt.Fprintf(&text, "| %d | %s | %s | %s |\n", o.figure, c.says, c.measured, map[bool]string{true: "yes",
				false: "**no**"}[c.holds])
		}
	}
	fmt.Fprintf(&text, "\n\"Close\" means that the distances differ by less than a factor of %d at every iteration. "+
		"\"Better\" means at least %g%% lower.\n", closeFactor, 100*margin)
	fmt.Fprintf(&text, "Where there are several seeds, that must hold on %g%% of them.\n", 100*mostly)
	if r.MNIST == "" {
		text.WriteString("Figure 4 was left out: give the MNIST training images with --data.\n")
	}
	text.WriteString("\n| figure | K | best β̂, and the final distance with it |\n|---|---|---|\n")
	for _, o := range r.outcomes {
		var best []string
		for _, algorithm := range o.algorithms {
			c, grid, edge := o.curves[algorithm][0], o.rule(algorithm).grid(r.Quick), ""
			if c.beta == grid[0] || c.beta == grid[len(grid)-1] {
				edge = " (an end of the grid)"
			}
			best = append(best, fmt.Sprintf("%s %.6g%s, %.1e",
				strings.ToUpper(algorithm), c.beta, edge, final(c.Result, results.Distance)))
		}
		fmt.Fprintf(&text, "| %s | %d | %s |\n", strings.TrimSuffix(fmt.Sprint(o.figure, ", ", o.title), ", "),
			o.iterations, strings.Join(best, "; "))
	}
	return text.String()
}
