package kernel

// Dense is a data matrix too wide for its Gram matrix to be formed.
type Dense struct {
	a, row []float64
	d      int
}

// NewDense keeps a, which has d columns.
func NewDense(a []float64, d, threads int) *Dense { return &Dense{a: a, d: d} }

// Apply sets dst = Aᵀ(A x), where x is d x r.
func (a *Dense) Apply(dst, x []float64, r int) {
	if len(a.row) != r {
		a.row = make([]float64, r)
	}
	clear(dst)
	for rest := a.a; len(rest) > 0; rest = rest[a.d:] {
		MulAdd(a.row, nil, 1, rest[:a.d], x, a.d, r)
		MulAdd(dst, dst, 1, rest[:a.d], a.row, 1, r)
	}
}
