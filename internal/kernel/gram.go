package kernel

// Gram accumulates AᵀA from blocks of whole rows.
type Gram struct {
	s    *Symmetric
	sums []float64
}

// NewGram returns an empty accumulator for rows of d entries.
func NewGram(d, threads int) *Gram {
	return &Gram{NewSymmetric(d, threads, func(int, int) float64 { return 0 }), make([]float64, d)}
}

// AddBytes adds rows of bytes, exactly.
func (g *Gram) AddBytes(rows []uint8) {
	row := make([]float64, g.s.d)
	for ; len(rows) > 0; rows = rows[len(row):] {
		for j := range row {
			row[j] = float64(rows[j])
		}
		g.AddFloats(row)
	}
}

// AddFloats adds rows of floats.
func (g *Gram) AddFloats(rows []float64) {
	for d := g.s.d; len(rows) > 0; rows = rows[d:] {
		axpy(g.sums, 1, rows)
		for i, v := range rows[:d] {
			if v != 0 {
				axpy(g.s.row(i), v, rows)
			}
		}
	}
}

// Finish returns AᵀA and the column sums.
func (g *Gram) Finish() (*Symmetric, []float64) { return g.s, g.sums }
