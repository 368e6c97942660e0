package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// setAxes widens the ranges of the data to round numbers.
func (panel Panel) setAxes(p *plot.Plot) {
	if p.X.Min > p.X.Max { // Nothing was drawn.
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, 1, 1
	}
	if panel.XTicks != nil {
		var ticks plot.ConstantTicks
		for _, x := range panel.XTicks {
			ticks = append(ticks, plot.Tick{Value: x, Label: number(x)})
		}
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, ticks
		p.X.Min, p.X.Max = panel.XTicks[0]/1.15, panel.XTicks[len(panel.XTicks)-1]*1.15
	} else if p.X.Min = 0; p.X.Max <= 0 {
		p.X.Max = 1
	}
	if !panel.LogY {
		p.Y.Min, p.Y.Max = 0, max(1.08*p.Y.Max, 1e-9)
		return
	}
	p.Y.Scale, p.Y.Tick.Marker, p.Y.Tick.Label.Handler = plot.LogScale{}, decadeTicks{}, powers{plot.DefaultTextHandler}
	p.Y.Min, p.Y.Max = math.Pow10(int(math.Floor(math.Log10(p.Y.Min)))), math.Pow10(int(math.Floor(math.Log10(p.Y.Max)))+1)
}

func number(x float64) string { return strconv.FormatFloat(x, 'g', 7, 64) }

// roundTicks marks about five multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow10(int(math.Floor(math.Log10((high - low) / 6))))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 6 {
			step *= factor
		}
	}
	for k := math.Ceil(low / step); k*step <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: number(k * step)})
	}
	return ticks
}

// powers draws the right-aligned label "10^-8" with its exponent raised. The fonts
// lack some superscript characters.
type powers struct{ text.Handler }

func (p powers) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	base, exponent, _ := strings.Cut(label, "^")
	small := style
	small.Font.Size *= 0.8
	p.Handler.Draw(c, exponent, small, at.Add(vg.Point{Y: 0.4 * style.Font.Size}))
	p.Handler.Draw(c, base, style, at.Sub(vg.Point{X: small.Width(exponent)}))
}

// decadeTicks marks at most eight powers of ten.
type decadeTicks struct{}

func (decadeTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	first, last := int(math.Round(math.Log10(low))), int(math.Round(math.Log10(high)))
	stride := (last-first)/8 + 1
	for exponent := first; exponent <= last; exponent++ {
		tick := plot.Tick{Value: math.Pow10(exponent)}
		if exponent%stride == 0 {
			tick.Label = "10^" + strconv.Itoa(exponent)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}
