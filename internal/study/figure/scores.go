package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/store/results"
)

// ScoresShown is how many components Scores draws.
const ScoresShown = 4

// mostDots is the most rows that are drawn one by one. More would hide each other, and make a PDF slow.
const mostDots = 10000

// Scores draws the rows in the planes of the first components, coloured by their labels if those are few.
// The rows of a field on a grid are times, so it draws each component's course instead.
func Scores(summary *results.Summary, scores *results.ScoreColumns, onGrid bool) Figure {
	columns, rows := scores.Columns, len(scores.Columns[0])
	if onGrid && rows <= 10*mostDots {
		return courses(summary, scores)
	}
	f := Figure{height: 3.8 * vg.Inch}
	groups, names := group(scores.Labels)
	for k, name := range names {
		f.dots = append(f.dots, entry{name: shorten(name), style: draw.LineStyle{Color: colours[k]}, dot: true})
	}
	if rows > mostDots {
		f.Notes = []string{fmt.Sprintf("%d rows. The depth of colour is their density, on a logarithmic scale.", rows)}
	}
	planes := [][][2]int{{{-1, 0}}, {{0, 1}}, {{0, 1}, {0, 2}}, {{0, 1}, {2, 3}}}[len(columns)-1]
	for _, plane := range planes {
		c := cloud{y: columns[plane[1]], groups: groups}
		panel := Panel{XLabel: "row", YLabel: componentName(summary, plane[1])}
		if plane[0] < 0 {
			c.x = counting(rows)
		} else {
			c.x, panel.XLabel = columns[plane[0]], componentName(summary, plane[0])
		}
		c.across, c.up = bulk(c.x), bulk(c.y)
		if panel.x, panel.y, panel.layer = c.across, c.up, c.dots; rows > mostDots {
			panel.layer = c.density
		}
		if outside := c.outside(); outside > 0 {
			panel.Title = phrase.Count(outside, "row lies", "rows lie") + " beyond the axes"
		}
		f.Panels = append(f.Panels, panel)
	}
	return f
}

func componentName(summary *results.Summary, k int) string {
	if shares := summary.ExplainedVarianceRatio; k < len(shares) {
		return fmt.Sprintf("PC%d (%.3g%% of variance)", k+1, 100*shares[k])
	}
	return fmt.Sprint("component ", k+1)
}

// shorten keeps a label from a file within a legend's width.
func shorten(label string) string {
	if letters := []rune(phrase.Printable(label)); len(letters) > 40 {
		return string(letters[:37]) + "..."
	}
	return cmp.Or(phrase.Printable(label), "(no label)")
}

// group numbers the rows by their labels, in the order of the names. Labels that are ids, or that outnumber the
// colours, give none.
func group(labels []string) (groups []uint8, names []string) {
	for _, label := range labels {
		if !slices.Contains(names, label) {
			if names = append(names, label); len(names) > len(colours) || len(names) == len(labels) {
				return nil, nil
			}
		}
	}
	slices.SortFunc(names, func(a, b string) int {
		x, _ := strconv.ParseFloat(a, 64) // Words count as 0.
		y, _ := strconv.ParseFloat(b, 64)
		return cmp.Or(cmp.Compare(x, y), strings.Compare(a, b))
	})
	for _, label := range labels {
		groups = append(groups, uint8(slices.Index(names, label)))
	}
	return groups, names
}

// bulk is the span of the values, or of all but one in a thousand at either end if those would squeeze the rest
// into a fifth of the axis.
func bulk(values []float64) span {
	sorted := slices.Sorted(slices.Values(values))
	last, tail := len(sorted)-1, len(sorted)/1000
	all, most := span{sorted[0], sorted[last]}, span{sorted[tail], sorted[last-tail]}
	if most.length() > 0 && most.length() < all.length()/5 {
		return most.widen(0.25)
	}
	return all.widen(0.04)
}

// cloud is the rows in one plane.
type cloud struct {
	x, y       []float64
	groups     []uint8 // nil if all have one colour
	across, up span
}

func (c cloud) shows(row int) bool { return c.across.has(c.x[row]) && c.up.has(c.y[row]) }

func (c cloud) outside() (count int) {
	for row := range c.x {
		if !c.shows(row) {
			count++
		}
	}
	return count
}

func (c cloud) colour(row int) color.RGBA {
	if c.groups == nil {
		return colours[0]
	}
	return colours[c.groups[row]]
}

// dots draws the rows in a random order, or the last group of a sorted file would cover the others.
func (c cloud) dots(canvas draw.Canvas, place func(x, y float64) vg.Point) {
	radius := vg.Length(min(max(50/math.Sqrt(float64(len(c.x))), 0.8), 2.2))
	for _, row := range rand.New(rand.NewPCG(1, 1)).Perm(len(c.x)) {
		if c.shows(row) {
			dot := draw.GlyphStyle{Color: c.colour(row), Radius: radius, Shape: draw.CircleGlyph{}}
			canvas.DrawGlyph(dot, place(c.x[row], c.y[row]))
		}
	}
}

// density counts the rows in small squares. Each gets its rows' mean colour, paler where they are few.
func (c cloud) density(canvas draw.Canvas, _ func(x, y float64) vg.Point) {
	const side, palest = 280, 0.3 // A lone row must still show.
	type square struct{ rows, red, green, blue float64 }
	squares, most := make([]square, side*side), 2.0
	for row := range c.x {
		if ink := c.colour(row); c.shows(row) {
			s := &squares[(side-1-c.up.bin(c.y[row], side))*side+c.across.bin(c.x[row], side)]
			*s = square{s.rows + 1, s.red + float64(ink.R), s.green + float64(ink.G), s.blue + float64(ink.B)}
			most = max(most, s.rows)
		}
	}
	paint(canvas, side, side, func(x, y int) color.RGBA {
		s := squares[y*side+x]
		if s.rows == 0 {
			return white
		}
		depth := math.Log(s.rows) / math.Log(most)
		if c.groups == nil {
			return ramp(depth, color.RGBA{170, 205, 230, 255}, colours[0], color.RGBA{5, 15, 60, 255})
		}
		ink := color.RGBA{uint8(s.red / s.rows), uint8(s.green / s.rows), uint8(s.blue / s.rows), 255}
		return ramp(palest+(1-palest)*depth, white, ink)
	})
}

// courses draws each component against the rows, some of which it marks with their labels.
func courses(summary *results.Summary, scores *results.ScoreColumns) (f Figure) {
	rows := len(scores.Columns[0])
	panel := Panel{XLabel: "row", YLabel: "score", x: span{1, float64(rows)}.widen(0.03), marks: roundTicks{least: 1}}
	if scores.Labels != nil {
		day := func(row int) string { return strings.SplitN(scores.Labels[row], " ", 2)[0] }
		var marks plot.ConstantTicks
		for _, row := range []int{rows / 6, rows / 2, 5 * rows / 6} { // Dates are long.
			label := shorten(day(row))
			if day(rows/6) == day(rows/2) || day(rows/2) == day(5*rows/6) {
				label = strings.Replace(shorten(scores.Labels[row]), " ", "\n", 1)
			}
			marks = append(marks, plot.Tick{Value: float64(row + 1), Label: label})
		}
		panel.XLabel, panel.marks = scores.LabelName, marks
	}
	for k, column := range scores.Columns {
		panel.Title, panel.Curves = componentName(summary, k), []Curve{{X: counting(rows), Y: column}}
		f.Panels = append(f.Panels, panel)
	}
	return f
}
