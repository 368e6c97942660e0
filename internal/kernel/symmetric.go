package kernel

// Symmetric is a symmetric matrix, of which half is stored.
type Symmetric struct {
	d    int
	data []float64
}

// NewSymmetric returns the d x d matrix with entries at(i, j).
func NewSymmetric(d, threads int, at func(i, j int) float64) *Symmetric {
	s := &Symmetric{d, make([]float64, d*(d+1)/2)}
	s.Update(func(i, j int, _ float64) float64 { return at(i, j) })
	return s
}

func (s *Symmetric) row(i int) []float64 { return s.data[i*(i+1)/2:][:i+1] }

// At returns entry (i, j).
func (s *Symmetric) At(i, j int) float64 { return s.row(max(i, j))[min(i, j)] }

// Update replaces each stored entry v, at i ≥ j, by f(i, j, v).
func (s *Symmetric) Update(f func(i, j int, v float64) float64) {
	for i := range s.d {
		row := s.row(i)
		for j, v := range row {
			row[j] = f(i, j, v)
		}
	}
}

// Apply sets dst = S x, where x is d x r.
func (s *Symmetric) Apply(dst, x []float64, r int) {
	clear(dst)
	for i := range s.d {
		for j, v := range s.row(i) {
			axpy(dst[i*r:][:r], v, x[j*r:])
			if j < i {
				axpy(dst[j*r:][:r], v, x[i*r:])
			}
		}
	}
}
