package lanczos

import "math"

// triangle is a factor R, triangular but for the order of its rows and columns.
type triangle struct {
	r, inverse [square]float64
	lost       [width]bool // columns of which too little was left to tell how much
	mild       bool        // no column lost much, so that the result is orthonormal to rounding
}

// resolution is the least share of a column's square that a difference of squares can tell.
const resolution = 1e-13

// factor returns R with RᵀR = gram − hᵀh, for the first n columns. If gram = WᵀW and h = VᵀW, then
// (W − Vh)R⁻¹ is orthonormal. A lost column is only magnified, for the next round to judge.
//
// The largest column goes first. No entry then exceeds the diagonal of its row, and multiplying by the
// inverse is as accurate as solving.
func factor(gram, h []float64, n int) (t triangle) {
	var left [square]float64
	copy(left[:], gram)
	for ; len(h) > 0; h = h[width:] {
		subtractOuter(&left, h[:width])
	}
	least := func(j int) float64 { return resolution * gram[j*width+j] }
	size := func(j int) float64 { return max(left[j*width+j], least(j)) }
	var taken [width]bool
	t.mild = true
	for range n {
		j := -1
		for k := range n {
			if !taken[k] && (j < 0 || size(k) > size(j)) {
				j = k
			}
		}
		taken[j], t.lost[j] = true, left[j*width+j] <= least(j)
		t.mild = t.mild && left[j*width+j] > 0.8*gram[j*width+j]
		row := t.r[j*width:][:width]
		row[j] = math.Sqrt(size(j))
		for k := range n {
			if !taken[k] && !t.lost[j] {
				row[k] = left[j*width+k] / row[j]
			}
		}
		subtractOuter(&left, row)
		t.invertColumn(j, n)
	}
	return t
}

func subtractOuter(m *[square]float64, v []float64) {
	for i, a := range v {
		for j, b := range v {
			m[i*width+j] -= a * b
		}
	}
}

// invertColumn fills column j of the inverse. Those that it depends on were taken before.
func (t *triangle) invertColumn(j, n int) {
	for i := range n {
		sum := 0.0
		if i == j {
			sum = 1
		}
		for k := range n {
			if k != j {
				sum -= t.inverse[i*width+k] * t.r[k*width+j]
			}
		}
		t.inverse[i*width+j] = sum / t.r[j*width+j]
	}
}
