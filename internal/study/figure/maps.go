package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"sort"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/store/results"
)

// mapsShown is how many components fit on a page.
const mapsShown = 6

// Maps draws the first components on their grid. Each has a value for every cell, which is NaN where it is missing.
func Maps(summary *results.Summary, g *grid.Grid, maps [][]float64) (f Figure) {
	axes := mapAxes(g)
	var fixed []string
	for k, axis := range g.Axes {
		if axis.Size > 1 && !slices.ContainsFunc(axes, func(a mapAxis) bool { return a.index == k }) {
			fixed = append(fixed, fmt.Sprintf("the first of the %d values of %s", axis.Size, shorten(axis.Name)))
		}
	}
	if fixed != nil {
		f.Notes = []string{"At " + strings.Join(fixed, " and ") + "."}
	}
	latitudes, longitudes := g.Latitudes(), g.Longitudes()
	for k, values := range maps[:min(len(maps), mapsShown)] {
		panel, scale := Panel{Title: componentName(summary, k)}, newColourScale(values)
		switch {
		case len(axes) == 2:
			panel.XLabel, panel.YLabel, panel.x, panel.y = axes[0].label, axes[1].label, axes[0].span(), axes[1].span()
			panel.layer, panel.beside = scale.cells(values, axes[0], axes[1]), scale.bar
		case latitudes != nil && longitudes != nil: // The cells are stations, or an unstructured mesh.
			panel.XLabel, panel.YLabel = "longitude", "latitude"
			panel.x, panel.y = spanOf(longitudes).widen(0.03), spanOf(latitudes).widen(0.03)
			panel.layer, panel.beside = scale.stations(values, longitudes, latitudes), scale.bar
		default:
			panel.XLabel, panel.x = axes[0].label, axes[0].span()
			panel.Curves = []Curve{{X: axes[0].positions, Y: values}}
		}
		if f.Panels = append(f.Panels, panel); panel.layer != nil && latitudes != nil {
			// A degree is about as long both ways.
			const dataWidth, labels = 2.95 * vg.Inch, 0.75 * vg.Inch
			f.height = labels + dataWidth*vg.Length(min(max(panel.y.length()/panel.x.length(), 0.3), 1.2))
		}
	}
	return f
}

// mapAxis is an axis of a grid, as it lies on the page.
type mapAxis struct {
	index, stride int // in the grid
	label         string
	positions     []float64 // rising or falling
}

// mapAxes returns the axes to draw across and up: those of longitude and latitude, or else the last ones.
func mapAxes(g *grid.Grid) (axes []mapAxis) {
	var long []int
	for k, axis := range slices.Backward(g.Axes) {
		if axis.Size > 1 || k == 0 && long == nil {
			long = append(long, k)
		}
	}
	order := func(k int) int {
		switch c := g.Along(k); {
		case c != nil && c.IsLongitude():
			return 0
		case c != nil && c.IsLatitude():
			return 1
		}
		return 2
	}
	slices.SortStableFunc(long, func(a, b int) int { return order(a) - order(b) })
	for _, k := range long[:min(len(long), 2)] {
		axes = append(axes, newMapAxis(g, k))
	}
	return axes
}

func newMapAxis(g *grid.Grid, k int) mapAxis {
	a := mapAxis{index: k, stride: 1, label: shorten(g.Axes[k].Name) + " (index)", positions: counting(g.Axes[k].Size)}
	for _, inner := range g.Axes[k+1:] {
		a.stride *= inner.Size
	}
	c := g.Along(k)
	if c == nil || c.Values == nil {
		return a
	}
	positions, label := slices.Clone(c.Values), shorten(c.Name)
	switch {
	case c.IsLongitude():
		label = "longitude"
		for j := 1; j < len(positions); j++ { // A region may cross the meridian at which the numbers begin again.
			positions[j] -= 360 * math.Round((positions[j]-positions[j-1])/360)
		}
	case c.IsLatitude():
		label = "latitude"
	}
	if units := c.Attributes["units"]; units != "" {
		label += " (" + shorten(strings.ReplaceAll(units, "_", " ")) + ")"
	}
	for j := 1; j < len(positions); j++ {
		if step := (positions[j] - positions[j-1]) * (positions[1] - positions[0]); !(step > 0) || math.IsInf(step, 0) {
			return a
		}
	}
	a.positions, a.label = positions, label
	return a
}

// span reaches half a mean step beyond the outer cells.
func (a mapAxis) span() span {
	return spanOf(a.positions).widen(0.5 / float64(max(len(a.positions)-1, 1)))
}

// offsets returns how far into the grid lies the cell nearest to each of so many pixels, from the lowest.
func (a mapAxis) offsets(pixels int) []int {
	offsets, all, p := make([]int, pixels), a.span(), a.positions
	for k := range offsets {
		at := all.low + (float64(k)+0.5)/float64(pixels)*all.length()
		offsets[k] = a.stride * sort.Search(len(p)-1, func(j int) bool { return (at < (p[j]+p[j+1])/2) == (p[0] < p[1]) })
	}
	return offsets
}

// colourScale runs from blue at minus its value, through white, to red.
type colourScale float64

// newColourScale lets the largest 0.5% of the cells take the last colours. A few coastal ones would otherwise
// leave the whole map pale.
func newColourScale(values []float64) colourScale {
	sizes := []float64{math.SmallestNonzeroFloat32}
	for _, value := range values {
		if value != 0 && !math.IsNaN(value) {
			sizes = append(sizes, math.Abs(value))
		}
	}
	slices.Sort(sizes)
	return colourScale(sizes[len(sizes)-1-len(sizes)/200])
}

func (s colourScale) colour(value float64) color.RGBA {
	if math.IsNaN(value) {
		return color.RGBA{150, 150, 150, 255}
	}
	// These are from Brewer's red and blue scheme.
	return ramp((value/float64(s)+1)/2, color.RGBA{5, 48, 97, 255}, color.RGBA{67, 147, 195, 255},
		color.RGBA{247, 247, 247, 255}, color.RGBA{214, 96, 77, 255}, color.RGBA{103, 0, 31, 255})
}

func (s colourScale) cells(values []float64, across, up mapAxis) layer {
	const width, height = 1080, 720
	columns, rows := across.offsets(width), up.offsets(height)
	return func(c draw.Canvas, _ func(x, y float64) vg.Point) {
		paint(c, width, height, func(x, y int) color.RGBA { return s.colour(values[rows[height-1-y]+columns[x]]) })
	}
}

// stations paints a disc for each cell, on grey so that white ones show.
func (s colourScale) stations(values, longitudes, latitudes []float64) layer {
	return func(c draw.Canvas, place func(x, y float64) vg.Point) {
		const perPoint = 4 // pixels
		width, height := int(perPoint*c.Size().X), int(perPoint*c.Size().Y)
		radius := int(min(max(0.7*math.Sqrt(float64(width*height)/float64(len(values))), 1), 3*perPoint))
		pixels := slices.Repeat([]float64{math.NaN()}, width*height)
		for k, value := range values {
			if math.IsNaN(value + longitudes[k] + latitudes[k]) {
				continue
			}
			at := place(longitudes[k], latitudes[k])
			x0, y0 := int(perPoint*(at.X-c.Min.X)), int(perPoint*(c.Max.Y-at.Y))
			for y := max(y0-radius, 0); y <= min(y0+radius, height-1); y++ {
				reach := int(math.Sqrt(float64(radius*radius - (y-y0)*(y-y0))))
				for x := max(x0-reach, 0); x <= min(x0+reach, width-1); x++ {
					pixels[y*width+x] = value
				}
			}
		}
		paint(c, width, height, func(x, y int) color.RGBA { return s.colour(pixels[y*width+x]) })
	}
}

// bar draws the scale beside a map. Its pointed ends stand for the values beyond it.
func (s colourScale) bar(c draw.Canvas) {
	const steps = 256
	all, style := span{-float64(s), float64(s)}, textStyle(8)
	const width = 2.5 * vg.Millimeter
	c.Max.X, style.YAlign = c.Min.X+width, draw.YCenter
	top, bottom := vg.Point{X: c.Center().X, Y: c.Max.Y}, vg.Point{X: c.Center().X, Y: c.Min.Y}
	c = draw.Crop(c, 0, 0, width, -width)
	c.FillPolygon(s.colour(all.high), []vg.Point{top, c.Max, {X: c.Min.X, Y: c.Max.Y}})
	c.FillPolygon(s.colour(all.low), []vg.Point{bottom, c.Min, {X: c.Max.X, Y: c.Min.Y}})
	paint(c, 1, steps, func(_, y int) color.RGBA { return s.colour(all.high - (float64(y)+0.5)/steps*all.length()) })
	for _, tick := range (roundTicks{}).Ticks(all.low, all.high) {
		y := c.Y((tick.Value - all.low) / all.length())
		c.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 0.5}, c.Max.X, y, c.Max.X+2, y)
		c.FillText(style, vg.Point{X: c.Max.X + 3, Y: y}, tick.Label)
	}
}
