package covariance

import "dprg-mpi/problems"

// scaled multiplies the columns of A by factors. A itself stays as it is, and so keeps its narrow type.
type scaled struct {
	rows      problems.Scatter
	factor, x []float64
}

func (s *Store) scaled(rows problems.Scatter) problems.Scatter {
	if s.factor == nil {
		return rows
	}
	return &scaled{rows: rows, factor: s.factor}
}

func (a *scaled) Apply(dst, x []float64, r int) {
	a.x = scaleRows(a.x, x, a.factor)
	a.rows.Apply(dst, a.x, r)
	scaleRows(dst, dst, a.factor)
}

// scaleRows returns x with each row multiplied by its factor, in buffer if that has room.
func scaleRows(buffer, x, factor []float64) []float64 {
	buffer = resized(buffer, len(x))
	r := len(x) / len(factor)
	for i, f := range factor {
		row := buffer[i*r:][:r]
		for c, value := range x[i*r:][:r] {
			row[c] = f * value
		}
	}
	return buffer
}
