// Package figure draws line charts, in panels under one legend.
package figure

import (
	"image/color"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"dprg-mpi/internal/message/fault"
)

// Panel is one pair of axes.
type Panel struct {
	Title, XLabel, YLabel string
	LogY                  bool      // points that are not positive are left out; otherwise y starts at 0
	XTicks                []float64 // if given, x is logarithmic and marked at these
	Curves                []Curve
}

// Curve is a line. Curves of one name look alike in all panels.
type Curve struct {
	Name      string
	X, Y      []float64
	Low, High []float64 // error bars, if any
}

const (
	panelWidth, panelHeight = 4.2 * vg.Inch, 2.7 * vg.Inch
	margin                  = 3 * vg.Millimeter
	legendLine              = 5.5 * vg.Millimeter
)

// Knows reports whether path has the ending of a format that Write can make.
func Knows(path string) bool {
	return slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(path)))
}

// Write draws the panels two abreast, in the format that path's ending names.
func Write(w io.Writer, path string, panels []Panel) error {
	if !Knows(path) {
		return fault.Input("cannot tell the format of %s: end its name in .png, .svg or .pdf", path)
	}
	var names []string
	for _, panel := range panels {
		for _, curve := range panel.Curves {
			if !slices.Contains(names, curve.Name) {
				names = append(names, curve.Name)
			}
		}
	}
	cols := min(len(panels), 2)
	plots := make([][]*plot.Plot, (len(panels)+cols-1)/cols)
	for row := range plots {
		plots[row] = make([]*plot.Plot, cols)
	}
	for k, panel := range panels {
		plots[k/cols][k%cols] = panel.plot(names)
	}

	width := vg.Length(cols) * panelWidth
	legend := newLegend(names, width)
	canvas := newCanvas(path, width, vg.Length(len(plots))*panelHeight+legend.height())
	page := draw.New(canvas)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	legend.draw(page)
	tiles := draw.Tiles{
		Rows: len(plots), Cols: cols, PadX: 2 * margin, PadY: margin,
		PadTop: legend.height(), PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	areas := plot.Align(plots, tiles, page)
	for k, panel := range panels {
		p, area, style := plots[k/cols][k%cols], areas[k/cols][k%cols], textStyle(10)
		p.Draw(area)
		style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XCenter, draw.YTop
		data := p.DataCanvas(area)
		area.FillText(style, vg.Point{X: area.Min.X, Y: data.Center().Y}, panel.YLabel)
	}
	_, err := canvas.WriteTo(w)
	return err
}

func newCanvas(path string, width, height vg.Length) vg.CanvasWriterTo {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return vgsvg.New(width, height)
	case ".pdf":
		return vgpdf.New(width, height)
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(130))}
}

func textStyle(points float64) text.Style {
	return text.Style{Color: color.Black, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Points(points)}, Handler: plot.DefaultTextHandler}
}

// lineStyle pairs the Okabe-Ito colours with dashes, so that curves stay apart in
// grey and where they overlap.
func lineStyle(k int) draw.LineStyle {
	colours := []color.RGBA{{0, 114, 178, 255}, {230, 159, 0, 255}, {0, 158, 115, 255}, {213, 94, 0, 255}, {204, 121, 167, 255}, {0, 0, 0, 255}, {86, 180, 233, 255}}
	dashes := [][]vg.Length{nil, {5, 3}, {8, 2, 1.5, 2}, {1.5, 2}}
	return draw.LineStyle{Color: colours[k%len(colours)], Width: 1.5, Dashes: dashes[k%len(dashes)]}
}

func (panel Panel) plot(names []string) *plot.Plot {
	p := plot.New()
	// The y label only takes its room here. Given its text, plot leaves half that length empty above the panel.
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = panel.Title, panel.XLabel, " "
	p.Title.TextStyle.Font = textStyle(10).Font
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = textStyle(10).Font, textStyle(9).Font
		axis.Padding, axis.Label.Padding, axis.Tick.Length, axis.Tick.Marker = 0, 3, 3, roundTicks{}
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	for _, curve := range panel.Curves {
		curve.add(p, panel.LogY, lineStyle(slices.Index(names, curve.Name)))
	}
	panel.setAxes(p)
	return p
}

func (curve Curve) add(p *plot.Plot, logY bool, style draw.LineStyle) {
	var bars struct {
		plotter.XYs
		plotter.YErrors
	}
	for k, y := range curve.Y {
		if plotter.CheckFloats(curve.X[k], y) != nil || logY && y <= 0 {
			continue
		}
		bars.XYs = append(bars.XYs, plotter.XY{X: curve.X[k], Y: y})
		if curve.Low != nil {
			bars.YErrors = append(bars.YErrors, struct{ Low, High float64 }{y - curve.Low[k], curve.High[k] - y})
		}
	}
	if len(bars.XYs) == 0 {
		return
	}
	p.Add(&plotter.Line{XYs: bars.XYs, LineStyle: style})
	if len(bars.XYs) <= 12 {
		p.Add(&plotter.Scatter{XYs: bars.XYs, GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 2.2, Shape: draw.CircleGlyph{}}})
	}
	if curve.Low != nil {
		p.Add(&plotter.YErrorBars{XYs: bars.XYs, YErrors: bars.YErrors, LineStyle: draw.LineStyle{Color: style.Color, Width: 0.8}, CapWidth: 5})
	}
}
