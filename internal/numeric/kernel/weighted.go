package kernel

// WeighRows has all later products take each row of the matrix times its weight. It keeps the slice.
func (s *sweep) WeighRows(weights []float64) {
	require(len(weights) == s.n, "WeighRows: not one weight a row")
	s.format = weighted{s.format, s, weights}
}

// weighted scales y, so that the stored values keep their narrow type.
type weighted struct {
	format
	s       *sweep
	weights []float64
}

func (w weighted) forward() {
	w.format.forward()
	w.scale()
}

func (w weighted) backward() {
	w.scale()
	w.format.backward()
}

func (w weighted) scale() {
	for i, weight := range w.weights[w.s.top:w.s.bottom] {
		row := (*[block]float64)(w.s.y[i*block:])
		for c := range row {
			row[c] *= weight
		}
	}
}
