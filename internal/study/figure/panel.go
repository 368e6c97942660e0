package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	LogY                  bool      // points that are not positive are left out; otherwise y includes 0
	XTicks                []float64 // if given, x is logarithmic and marked at these
	Curves                []Curve
	Stacked               bool // the curves are percentages at XTicks, and are drawn as bars on top of each other

	x, y   span              // of a linear axis, unless the curves are to decide
	marks  plot.Ticker       // of x, if not the usual
	layer  layer             // drawn in place of the grid, unless nil
	beside func(draw.Canvas) // draws a key at the right, unless nil
}

// Curve is a line. Curves of one name look alike in all panels, and one without a name is in no legend.
type Curve struct {
	Name      string
	X, Y      []float64
	Low, High []float64 // error bars, if any
	Guide     bool      // it is no measurement, and so has no dots
}

// layer draws into the area of a panel's data.
type layer func(c draw.Canvas, place func(x, y float64) vg.Point)

func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	across, up := p.Transforms(&c)
	l(c, func(x, y float64) vg.Point { return vg.Point{X: across(x), Y: up(y)} })
}

// colours begin with those of Okabe and Ito, which colour-blind readers can tell apart.
var colours = []color.RGBA{
	{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {213, 94, 0, 255}, {204, 121, 167, 255},
	{0, 0, 0, 255}, {86, 180, 233, 255}, {106, 61, 154, 255}, {178, 200, 40, 255}, {140, 86, 75, 255},
	{150, 150, 150, 255}, {228, 26, 130, 255}, {0, 80, 70, 255}, {255, 170, 150, 255}, {120, 220, 180, 255},
	{150, 0, 30, 255}, {190, 170, 240, 255}, {110, 110, 0, 255}, {20, 30, 130, 255}, {240, 228, 66, 255},
}

// lineStyle pairs colours with dashes, so that curves stay apart in grey and where they overlap.
func lineStyle(k int) draw.LineStyle {
	dashes := [][]vg.Length{nil, {5, 3}, {8, 2, 1.5, 2}, {1.5, 2}}
	return draw.LineStyle{Color: colours[k%len(colours)], Width: 1.5, Dashes: dashes[k%len(dashes)]}
}

func (panel Panel) plot(names []string) *plot.Plot {
	p := plot.New()
	// The y label only takes its room here. Given its text, plot leaves half that length empty above the panel.
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = panel.Title, panel.XLabel, " "
	p.Title.TextStyle.Font, p.Title.Padding = textStyle(10).Font, 3
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
		axis.Padding, axis.Label.Padding, axis.Tick.Length, axis.Tick.Marker = 0, 3, 3, roundTicks{}
	}
	switch {
	case panel.Stacked:
		p.Add(layer(panel.stack))
	case panel.layer != nil:
		p.Add(panel.layer)
	default:
		grid := plotter.NewGrid()
		grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
		p.Add(grid)
		for _, curve := range panel.Curves {
			curve.add(p, panel.LogY, lineStyle(max(slices.Index(names, curve.Name), 0)))
		}
	}
	panel.setAxes(p)
	return p
}

func (panel Panel) draw(p *plot.Plot, area draw.Canvas) {
	room := 14 * vg.Millimeter
	if panel.Stacked {
		panel.beside, room = panel.stackKey, 21*vg.Millimeter
	}
	if panel.beside != nil {
		area = draw.Crop(area, 0, -room, 0, 0)
	}
	p.Draw(area)
	data, style := p.DataCanvas(area), textStyle(10)
	style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XCenter, draw.YTop
	area.FillText(style, vg.Point{X: area.Min.X, Y: data.Center().Y}, panel.YLabel)
	if panel.beside != nil {
		data.Min.X, data.Max.X = area.Max.X+margin/2, area.Max.X+room
		panel.beside(data)
	}
}

func (curve Curve) add(p *plot.Plot, logY bool, style draw.LineStyle) {
	var points plotter.XYs
	var errors plotter.YErrors
	for k, y := range curve.Y {
		if plotter.CheckFloats(curve.X[k], y) != nil || logY && y <= 0 {
			continue
		}
		points = append(points, plotter.XY{X: curve.X[k], Y: y})
		if curve.Low != nil {
			errors = append(errors, struct{ Low, High float64 }{y - curve.Low[k], curve.High[k] - y})
		}
	}
	if len(points) == 0 {
		return
	}
	if curve.Guide || curve.Name == "" && len(points) > 100 {
		style.Width = 0.9
	}
	p.Add(&plotter.Line{XYs: points, LineStyle: style})
	if !curve.Guide && (len(points) <= 12 || curve.Name == "" && len(points) <= 50) {
		dot := draw.GlyphStyle{Color: style.Color, Radius: 2.2, Shape: draw.CircleGlyph{}}
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: dot})
	}
	if curve.Low != nil {
		thin := draw.LineStyle{Color: style.Color, Width: 0.8}
		p.Add(&plotter.YErrorBars{XYs: points, YErrors: errors, LineStyle: thin, CapWidth: 5})
	}
}

func (panel Panel) stack(c draw.Canvas, place func(x, y float64) vg.Point) {
	half := 3.5 * vg.Millimeter
	for k := 1; k < len(panel.XTicks); k++ {
		if gap := place(panel.XTicks[k], 0).X - place(panel.XTicks[k-1], 0).X; gap > 0 {
			half = min(half, 0.4*gap)
		}
	}
	for k, x := range panel.XTicks {
		sum := 0.0
		for part, curve := range panel.Curves {
			bar := vg.Rectangle{Min: place(x, sum), Max: place(x, sum+curve.Y[k])}
			bar.Min.X, bar.Max.X, sum = bar.Min.X-half, bar.Max.X+half, sum+curve.Y[k]
			fill(c, stackColour(part), bar)
		}
	}
}

// stackColour avoids the first colours, which the curves beside a stack have.
func stackColour(part int) color.Color { return colours[[]int{6, 10, 7, 3, 8, 4}[part%6]] }

// stackKey names the parts in the order that they lie in.
func (panel Panel) stackKey(c draw.Canvas) {
	style := textStyle(9)
	style.YAlign = draw.YCenter
	for part, curve := range panel.Curves {
		at, half := vg.Point{X: c.Min.X + 4, Y: c.Min.Y + (vg.Length(part)+0.5)*legendLine}, vg.Point{X: 4, Y: 4}
		fill(c, stackColour(part), vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)})
		c.FillText(style, at.Add(vg.Point{X: 7}), curve.Name)
	}
}
