package figure

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// span is the range of a linear axis.
type span struct{ low, high float64 }

// spanOf passes over NaN.
func spanOf(values []float64) span {
	s := span{math.Inf(1), math.Inf(-1)}
	for _, value := range values {
		if !math.IsNaN(value) {
			s = span{min(s.low, value), max(s.high, value)}
		}
	}
	if s.low > s.high {
		return span{}
	}
	return s
}

func (s span) length() float64        { return s.high - s.low }
func (s span) has(value float64) bool { return s.low <= value && value <= s.high }

// bin says in which of so many equal parts a value lies.
func (s span) bin(value float64, parts int) int {
	return min(int((value-s.low)/s.length()*float64(parts)), parts-1)
}

// widen adds a share of the length at both ends. A span whose ends differ only by rounding gets room too.
func (s span) widen(share float64) span {
	room := share * s.length()
	if size := max(-s.low, s.high); s.length() <= 1e-9*size {
		room = cmp.Or(size/2, 1)
	}
	return span{s.low - room, s.high + room}
}

// setAxes widens the ranges of the data to round numbers.
func (panel Panel) setAxes(p *plot.Plot) {
	if p.X.Min > p.X.Max { // No curve was drawn.
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, 1, 1
	}
	switch {
	case panel.XTicks != nil:
		var ticks plot.ConstantTicks
		for _, x := range panel.XTicks {
			ticks = append(ticks, plot.Tick{Value: x, Label: number(x)})
		}
		p.X.Scale, p.X.Tick.Marker = plot.LogScale{}, ticks
		first, last := panel.XTicks[0], panel.XTicks[len(panel.XTicks)-1]
		room := max(math.Pow(last/first, 0.1), 1.15)
		p.X.Min, p.X.Max = first/room, last*room
	case panel.x != span{}:
		p.X.Min, p.X.Max = panel.x.low, panel.x.high
	default:
		p.X.Min, p.X.Max = 0, cmp.Or(max(p.X.Max, 0), 1)
	}
	if panel.marks != nil {
		p.X.Tick.Marker = panel.marks
	}
	switch {
	case panel.Stacked:
		p.Y.Min, p.Y.Max = 0, 100
	case panel.y != span{}:
		p.Y.Min, p.Y.Max = panel.y.low, panel.y.high
	case !panel.LogY:
		if p.Y.Min, p.Y.Max = min(1.08*p.Y.Min, 0), max(1.08*p.Y.Max, 0); p.Y.Min == p.Y.Max {
			p.Y.Max = 1
		}
	case p.Y.Max < 200*p.Y.Min && p.Y.Min > 1e-4 && p.Y.Max < 1e6: // Few enough digits to write them out.
		ticks := plainLogTicks(p.Y.Min/1.05, p.Y.Max*1.05)
		p.Y.Scale, p.Y.Tick.Marker, p.Y.Min, p.Y.Max = plot.LogScale{}, ticks, ticks[0].Value, ticks[len(ticks)-1].Value
	default:
		p.Y.Scale, p.Y.Tick.Marker, p.Y.Tick.Label.Handler = plot.LogScale{}, decadeTicks{},
			powers{plot.DefaultTextHandler}
		p.Y.Min, p.Y.Max = math.Pow10(decade(p.Y.Min)), math.Pow10(decade(p.Y.Max)+1)
	}
}

func decade(x float64) int { return int(math.Floor(math.Log10(x))) }

func number(x float64) string { return strconv.FormatFloat(x, 'g', 7, 64) }

// roundTicks marks about five multiples of 1, 2 or 5 times a power of ten, which are at least so far apart.
type roundTicks struct{ least float64 }

func (r roundTicks) Ticks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow10(decade((high - low) / 6))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 6 {
			step *= factor
		}
	}
	step = max(step, r.least)
	for k := int(math.Ceil(low / step)); float64(k)*step <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: float64(k) * step, Label: number(float64(k) * step)})
	}
	return ticks
}

// plainLogTicks marks 1, 2 and 5 times the powers of ten, from just below low to just above high.
func plainLogTicks(low, high float64) (ticks plot.ConstantTicks) {
	for k := 0; len(ticks) == 0 || ticks[len(ticks)-1].Value < high; k++ {
		value := []float64{1, 2, 5}[k%3] * math.Pow10(decade(low)+k/3)
		if value <= low {
			ticks = ticks[:0]
		}
		ticks = append(ticks, plot.Tick{Value: value, Label: number(value)})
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
