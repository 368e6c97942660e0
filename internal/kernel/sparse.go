package kernel

// Sparse is a matrix of compressed lines: line k holds entries Start[k] to Start[k+1]-1.
type Sparse struct {
	Start []int
	Index []int32
	Value []float64
}

// Mul sets dst (lines x r) = A x.
func (a Sparse) Mul(dst, x []float64, r int) {
	clear(dst)
	for k := range len(a.Start) - 1 {
		for e := a.Start[k]; e < a.Start[k+1]; e++ {
			axpy(dst[k*r:][:r], a.Value[e], x[int(a.Index[e])*r:])
		}
	}
}

// MulT sets dst (d x r) = Aᵀ y.
func (a Sparse) MulT(dst, y []float64, r int) {
	clear(dst)
	for k := range len(a.Start) - 1 {
		for e := a.Start[k]; e < a.Start[k+1]; e++ {
			axpy(dst[int(a.Index[e])*r:][:r], a.Value[e], y[k*r:])
		}
	}
}
