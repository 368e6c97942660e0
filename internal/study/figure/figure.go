// Package figure draws charts, in panels under one legend: of convergence, of a PCA, and of a scaling study.
package figure

import (
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// Figure is a page of panels, two abreast.
type Figure struct {
	Title           string
	Notes, Warnings []string // paragraphs below the title
	Panels          []Panel

	height vg.Length // of a panel, if not the usual
	dots   []entry   // in the legend, after the curves
}

const (
	panelWidth, panelHeight = 4.2 * vg.Inch, 2.7 * vg.Inch
	margin                  = 3 * vg.Millimeter
)

// Knows reports whether path has the ending of a format that Write can make.
func Knows(path string) bool {
	return slices.Contains([]string{".png", ".svg", ".pdf"}, strings.ToLower(filepath.Ext(path)))
}

// Write draws the figure in the format that path's ending names.
func (f Figure) Write(w io.Writer, path string) error {
	if !Knows(path) {
		return fault.Input("cannot tell the format of %s: end its name in .png, .svg or .pdf", path)
	}
	var names []string
	for _, panel := range f.Panels {
		for _, curve := range panel.Curves {
			if !panel.Stacked && curve.Name != "" && !slices.Contains(names, curve.Name) {
				names = append(names, curve.Name)
			}
		}
	}
	cols := min(len(f.Panels), 2)
	plots := make([][]*plot.Plot, (len(f.Panels)+cols-1)/cols)
	for row := range plots {
		plots[row] = make([]*plot.Plot, cols)
	}
	for k, panel := range f.Panels {
		plots[k/cols][k%cols] = panel.plot(names)
	}

	if f.height == 0 {
		f.height = panelHeight
	}
	width := vg.Length(cols) * panelWidth
	heading, legend := f.heading(width-2*margin), newLegend(append(lineEntries(names), f.dots...), width)
	canvas := newCanvas(path, width, heading.height()+legend.height()+vg.Length(len(plots))*f.height)
	page := draw.New(canvas)
	fill(page, color.White, page.Rectangle)
	heading.draw(page)
	page = draw.Crop(page, 0, 0, 0, -heading.height())
	legend.draw(page)
	areas := plot.Align(plots, draw.Tiles{
		Rows: len(plots), Cols: cols, PadX: 2 * margin, PadY: margin,
		PadTop: legend.height(), PadBottom: margin, PadLeft: margin, PadRight: margin,
	}, page)
	for k, panel := range f.Panels {
		panel.draw(plots[k/cols][k%cols], areas[k/cols][k%cols])
	}
	_, err := canvas.WriteTo(w)
	return err
}

func newCanvas(path string, width, height vg.Length) vg.CanvasWriterTo {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return vgsvg.New(width, height)
	case ".pdf":
		return pdfCanvas{vgpdf.New(width, height)}
	}
	return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(200))}
}

func textStyle(points float64) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Points(points)}
	return text.Style{Color: color.Black, Font: face, Handler: plot.DefaultTextHandler}
}

func fill(c draw.Canvas, colour color.Color, r vg.Rectangle) {
	c.SetColor(colour)
	c.Fill(r.Path())
}

// heading is the lines of text at the top of a page.
type heading []headingLine

type headingLine struct {
	text  string
	style text.Style
}

func (f Figure) heading(width vg.Length) (lines heading) {
	add := func(paragraph string, style text.Style) {
		style.YAlign = draw.YTop
		for k, word := range strings.Fields(phrase.Printable(paragraph)) {
			if last := len(lines) - 1; k > 0 && style.Width(lines[last].text+" "+word) <= width {
				lines[last].text += " " + word
			} else {
				lines = append(lines, headingLine{word, style})
			}
		}
	}
	add(f.Title, textStyle(13))
	for _, note := range f.Notes {
		add(note, textStyle(9))
	}
	alarm := textStyle(9)
	alarm.Color = color.RGBA{178, 24, 43, 255}
	for _, warning := range f.Warnings {
		add("Warning: "+warning, alarm)
	}
	return lines
}

const lineSpacing = 1.4

func (h heading) height() (sum vg.Length) {
	for _, line := range h {
		sum += lineSpacing * line.style.Font.Size
	}
	return sum + vg.Length(min(len(h), 1))*margin
}

func (h heading) draw(page draw.Canvas) {
	at := vg.Point{X: page.Min.X + margin, Y: page.Max.Y - margin}
	for _, line := range h {
		page.FillText(line.style, at, line.text)
		at.Y -= lineSpacing * line.style.Font.Size
	}
}
