package figure

import (
	"image"
	"strings"
	"unicode"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas mends two faults of vgpdf: it draws images upside down, and it garbles letters beyond ASCII.
type pdfCanvas struct{ vg.CanvasWriterTo }

func (c pdfCanvas) DrawImage(area vg.Rectangle, picture image.Image) {
	c.Push()
	defer c.Pop()
	c.Translate(vg.Point{Y: area.Min.Y + area.Max.Y})
	c.Scale(1, -1)
	c.CanvasWriterTo.DrawImage(area, picture)
}

// FillString draws the outlines of such letters.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if !strings.ContainsFunc(text, func(letter rune) bool { return letter > unicode.MaxASCII }) {
		c.CanvasWriterTo.FillString(face, at, text)
		return
	}
	const em = 1000 * 64
	for _, letter := range text {
		glyph, _ := face.Face.GlyphIndex(nil, letter) // One that the font lacks becomes a box.
		outline, _ := face.Face.LoadGlyph(nil, glyph, em, nil)
		place := func(p fixed.Point26_6) vg.Point {
			return at.Add(vg.Point{X: vg.Length(p.X), Y: vg.Length(-p.Y)}.Scale(face.Font.Size / em))
		}
		var path vg.Path
		var pen vg.Point
		for _, s := range outline {
			switch to := place(s.Args[0]); s.Op {
			case sfnt.SegmentOpMoveTo:
				pen = to
				path.Move(pen)
			case sfnt.SegmentOpQuadTo: // TrueType has no other curves. As a cubic one, since PDF has only those.
				end := place(s.Args[1])
				path.CubeTo(pen.Add(to.Sub(pen).Scale(2.0/3)), end.Add(to.Sub(end).Scale(2.0/3)), end)
				pen = end
			default:
				pen = to
				path.Line(pen)
			}
		}
		if path != nil {
			c.Fill(path)
		}
		at.X += face.Width(string(letter))
	}
}
