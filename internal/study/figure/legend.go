package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend is a centred grid of names above the panels, where it hides no curve.
type legend struct {
	entries []entry
	columns int
	pitch   vg.Length
}

// entry is a name in the legend, after a piece of line or a dot.
type entry struct {
	name  string
	style draw.LineStyle
	dot   bool
}

const legendLine = 5.5 * vg.Millimeter

func lineEntries(names []string) (entries []entry) {
	for k, name := range names {
		entries = append(entries, entry{name: name, style: lineStyle(k)})
	}
	return entries
}

func (e entry) sampleLength() vg.Length {
	if e.dot {
		return 2 * vg.Millimeter
	}
	return 9 * vg.Millimeter
}

func newLegend(entries []entry, width vg.Length) legend {
	l := legend{entries: entries}
	for _, e := range entries {
		l.pitch = max(l.pitch, textStyle(10).Width(e.name)+e.sampleLength()+2.5*margin)
	}
	l.columns = max(1, min(len(entries), int(width/max(l.pitch, 1))))
	l.columns = max(1, (len(entries)+l.rows()-1)/max(l.rows(), 1)) // Even out the rows.
	return l
}

func (l legend) rows() int { return (len(l.entries) + l.columns - 1) / l.columns }

func (l legend) height() vg.Length { return vg.Length(l.rows())*legendLine + 1.5*margin }

func (l legend) draw(page draw.Canvas) {
	left := max(page.Center().X-vg.Length(l.columns)*l.pitch/2+margin, 0)
	style := textStyle(10)
	style.YAlign = draw.YCenter
	for k, e := range l.entries {
		x, y := left+vg.Length(k%l.columns)*l.pitch, page.Max.Y-margin/2-(vg.Length(k/l.columns)+0.5)*legendLine
		if e.dot {
			dot := draw.GlyphStyle{Color: e.style.Color, Radius: e.sampleLength() / 2, Shape: draw.CircleGlyph{}}
			page.DrawGlyph(dot, vg.Point{X: x + dot.Radius, Y: y})
		} else {
			page.StrokeLine2(e.style, x, y, x+e.sampleLength(), y)
		}
		page.FillText(style, vg.Point{X: x + e.sampleLength() + margin/2, Y: y}, e.name)
	}
}
