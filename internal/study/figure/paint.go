package figure

import (
	"image"
	"image/color"

	"gonum.org/v1/plot/vg/draw"
)

var white = color.RGBA{255, 255, 255, 255}

// ramp goes evenly through the colours as at goes from 0 to 1.
func ramp(at float64, stops ...color.RGBA) color.RGBA {
	at = min(max(at, 0), 1) * float64(len(stops)-1)
	k := min(int(at), len(stops)-2)
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + (at-float64(k))*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{mix(stops[k].R, stops[k+1].R), mix(stops[k].G, stops[k+1].G), mix(stops[k].B, stops[k+1].B), 255}
}

// paint fills an area with squares, counted from the top left. Each takes several pixels, since viewers blur a
// small image.
func paint(canvas draw.Canvas, width, height int, colour func(x, y int) color.RGBA) {
	scale := max(840/max(width, height), 1)
	picture := image.NewRGBA(image.Rect(0, 0, scale*width, scale*height))
	for y := range scale * height {
		for x := range scale * width {
			picture.SetRGBA(x, y, colour(x/scale, y/scale))
		}
	}
	canvas.DrawImage(canvas.Rectangle, picture)
}
