package figure

import (
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend is a centred grid of names above the panels, where it hides no curve.
type legend struct {
	names   []string
	columns int
	pitch   vg.Length
}

const sampleLength = 9 * vg.Millimeter

func newLegend(names []string, width vg.Length) legend {
	l := legend{names: names}
	for _, name := range names {
		l.pitch = max(l.pitch, textStyle(10).Width(name)+sampleLength+3*margin)
	}
	l.columns = max(1, min(len(names), int(width/max(l.pitch, 1))))
	l.columns = max(1, (len(names)+l.rows()-1)/max(l.rows(), 1)) // Even out the rows.
	return l
}

func (l legend) rows() int { return (len(l.names) + l.columns - 1) / l.columns }

func (l legend) height() vg.Length { return vg.Length(l.rows())*legendLine + 1.5*margin }

func (l legend) draw(page draw.Canvas) {
	left := max(page.Center().X-vg.Length(l.columns)*l.pitch/2+margin, 0)
	style := textStyle(10)
	style.YAlign = draw.YCenter
	for k, name := range l.names {
		x, y := left+vg.Length(k%l.columns)*l.pitch, page.Max.Y-margin/2-(vg.Length(k/l.columns)+0.5)*legendLine
		page.StrokeLine2(lineStyle(k), x, y, x+sampleLength, y)
		page.FillText(style, vg.Point{X: x + sampleLength + margin/2, Y: y}, name)
	}
}
