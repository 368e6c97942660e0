package kernel

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// fitByGonum solves each column as [x_Ω; √ridge·I] v = [a; 0] by the singular value decomposition.
func fitByGonum(t *testing.T, columns Sparse, x []float64, rows, r int, ridge float64) *fit {
	lines := columns.lines()
	f := &fit{grad: make([]float64, rows*r), v: make([]float64, lines*r)}
	for k := range lines {
		index, a := columns.line(k)
		n, v := len(index), f.v[k*r:][:r]
		m, b := mat.NewDense(n+r, r, nil), mat.NewVecDense(n+r, slices.Concat(a, make([]float64, r)))
		for e, i := range index {
			m.SetRow(e, x[int(i)*r:][:r])
		}
		for j := range r {
			m.Set(n+j, j, math.Sqrt(ridge))
		}
		var svd mat.SVD
		if !svd.Factorize(m, mat.SVDThin) {
			t.Fatal("gonum's SVD failed")
		}
		if rank := svd.Rank(1e-13); rank > 0 {
			svd.SolveVecTo(mat.NewVecDense(r, v), b, rank)
		}
		for e, i := range index {
			residual := floats.Dot(m.RawRowView(e), v) - a[e]
			floats.AddScaled(f.grad[int(i)*r:][:r], residual, v)
			f.loss += residual * residual
		}
	}
	f.outer = multiply(f.v, f.v, r, lines, r, true)
	return f
}

// checkFit compares the plain twin with gonum, and every vector path with the twin.
func checkFit(t *testing.T, name string, tolerance float64, columns Sparse, x []float64, rows, r int, ridge float64) {
	t.Helper()
	want := fitByGonum(t, columns, x, rows, r, ridge)
	defer use(active)
	for _, p := range slices.Backward(supported()) {
		use(p)
		c, got := NewCompletion(columns, rows, r, 2), newFit(rows, columns.lines(), r)
		got.solve(c, nans(len(x)), 1) // must leave nothing behind
		got.solve(c, x, ridge)
		name := fmt.Sprintf("%s, r=%d, ridge=%g, on %s: ", name, r, ridge, p.name)
		near(t, name+"v", tolerance, got.v, want.v)
		near(t, name+"grad", tolerance, got.grad, want.grad)
		near(t, name+"outer", tolerance, got.outer, want.outer)
		near(t, name+"loss", tolerance, []float64{got.loss}, []float64{want.loss})
		if plain() {
			want = got
		}
	}
}

func TestCompletionAtEveryLength(t *testing.T) {
	const rows = 1537 // two segments and an entry
	rng := newRand()
	for _, r := range append([]int{101}, ranks...) {
		lengths := []int{0, 1, r - 1, r, r + 1, 3 * r}
		if r <= 20 {
			lengths = append(lengths, 2, r/2, r+2, 767, 768, 769, rows)
			lengths = append(lengths, slices.Repeat([]int{r, 2 * r}, 9)...)
		}
		columns := randomSparse(rng, rows, len(lengths), func(k int) int { return lengths[k] })
		x := normals(rng, rows*r)
		checkFit(t, "random", 1e-9, columns, x, rows, r, 0)
		checkFit(t, "random", 1e-11, columns, x, rows, r, 0.3)
	}
}

func TestCompletionInSeveralParts(t *testing.T) {
	const rows, r = 200, 3
	rng := newRand()
	columns := randomSparse(rng, rows, 1400, func(k int) int { return k % rows })
	checkFit(t, "parts", 1e-11, columns, normals(rng, rows*r), rows, r, 0)
}

func TestCompletionOfNothing(t *testing.T) {
	checkFit(t, "no columns", 0, Sparse{}, make([]float64, 6), 3, 2, 0)
	checkFit(t, "no rows", 0, Sparse{Start: []int{0, 0, 0}}, nil, 0, 2, 0)
	one := Sparse{[]int{0, 1}, []int32{0}, []float64{3}}
	agree(t, "rank 0", 0, []float64{9}, func() []float64 {
		return []float64{NewCompletion(one, 1, 0, 1).Solve(nil, nil, nil, nil, 0)}
	})
}

func TestCompletionTakesTheShortestSolution(t *testing.T) {
	const rows = 24
	rng := newRand()
	for _, r := range []int{1, 2, 5, 10} {
		columns := randomSparse(rng, rows, 150, func(k int) int { return k % (rows + 1) })
		few := normals(rng, r*r)
		few = slices.Repeat(append(few, make([]float64, r)...), rows)[:rows*r]
		for name, x := range map[string][]float64{
			"zero":                   make([]float64, rows*r),
			"mostly zero rows":       append(normals(rng, 2*r*r), make([]float64, (rows-2*r)*r)...),
			"repeated and zero rows": few,
			"dependent columns":      multiply(normals(rng, rows*(r-1)), normals(rng, (r-1)*r), rows, r-1, r, false),
		} {
			checkFit(t, name, 1e-8, columns, x, rows, r, 0)
			checkFit(t, name, 1e-10, columns, x, rows, r, 0.01)
		}
	}
}

// The normal equations alone would lose the square of the condition number.
func TestCompletionLosesOnlyTheConditionNumber(t *testing.T) {
	const rows, r = 800, 5
	rng := newRand()
	for _, condition := range []float64{1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e8, 1e10} {
		left := normals(rng, rows*r)
		for i := range rows {
			left[i*r] /= condition
		}
		var svd mat.SVD
		var rotation mat.Dense
		svd.Factorize(mat.NewDense(r, r, normals(rng, r*r)), mat.SVDThin)
		svd.UTo(&rotation)
		x := multiply(left, rotation.RawMatrix().Data, rows, r, r, false)
		columns := randomSparse(rng, rows, 12, func(k int) int { return []int{r, 3 * r, rows}[k%3] })
		truth := normals(rng, 12*r)
		observe(columns, x, truth, r)
		agree(t, fmt.Sprint("condition ", condition), 1e-13*condition, truth, func() []float64 {
			return newFit(rows, 12, r).solve(NewCompletion(columns, rows, r, 1), x, 0).v
		})
	}
}

// observe sets the values to entries of x vᵀ.
func observe(columns Sparse, x, v []float64, r int) {
	for k := range columns.lines() {
		index, a := columns.line(k)
		for e, i := range index {
			a[e] = floats.Dot(x[int(i)*r:][:r], v[k*r:][:r])
		}
	}
}

func TestCompletionVanishesAtTheTruth(t *testing.T) {
	const rows, lines, r = 100, 1000, 5
	eachPath(t, func(t *testing.T) {
		rng := newRand()
		columns, x := randomSparse(rng, rows, lines, func(k int) int { return k % 12 }), normals(rng, rows*r)
		c := NewCompletion(columns, rows, r, 1)
		observe(columns, x, normals(rng, lines*r), r) // after c has seen other values
		f := newFit(rows, lines, r).solve(c, x, 0)
		if gradient := floats.Norm(f.grad, math.Inf(1)); !(f.loss < 1e-25 && gradient < 2e-13) {
			t.Errorf("loss %g and gradient %g, want rounding errors", f.loss, gradient)
		}
	})
}

func TestCompletionDoesNotHideNaN(t *testing.T) {
	eachPath(t, func(t *testing.T) {
		for _, n := range []int{1, 4} {
			c := NewCompletion(randomSparse(newRand(), 4, 1, func(int) int { return n }), 4, 2, 1)
			if f := newFit(4, 1, 2).solve(c, nans(8), 0); !math.IsNaN(f.loss) {
				t.Errorf("%d entries: loss %v, want NaN", n, f.loss)
			}
		}
	})
}

// A ridge for each coefficient, a shift and weights have the normal equations as their truth.
func TestCompletionWithRidgesAndShifts(t *testing.T) {
	const rows = 800
	rng := newRand()
	defer use(active)
	for _, r := range []int{1, 3, 4, 7, 12} {
		lengths := append([]int{0, 1, r - 1, r + 1, 3 * r, 769}, slices.Repeat([]int{r, 2 * r}, 9)...)
		columns := randomSparse(rng, rows, len(lengths), func(k int) int { return lengths[k] })
		ridges := normals(rng, 2*r)
		floats.Mul(ridges, ridges)
		for width, build := range map[int]func(Sparse, int, int, int) *Completion{r: NewCompletion,
			r + 1: NewShiftedCompletion} {
			for _, scales := range [][]float64{nil, normals(rng, len(columns.Value))} {
				x := normals(rng, rows*width)
				want, wantSlack := fitEachByGonum(t, columns, x, width, ridges, scales)
				for _, p := range supported() {
					use(p)
					grad, v, slack := nans(rows*width), nans(len(want.v)), nans(len(wantSlack))
					c := build(columns, rows, r, 2)
					c.Scales = scales
					loss := c.SolveEach(grad, v, nans(r*r), slack, x, ridges)
					name := fmt.Sprintf("r=%d, width=%d, %d scales, on %s: ", r, width, len(scales), p.name)
					near(t, name+"slack", 1e-10, slack, wantSlack)
					near(t, name+"v", 1e-10, v, want.v)
					near(t, name+"grad", 1e-10, grad, want.grad)
					near(t, name+"loss", 1e-10, []float64{loss}, []float64{want.loss})
				}
			}
		}
	}
}

func fitEachByGonum(t *testing.T, columns Sparse, x []float64, width int, ridges, scales []float64) (
	f *fit, slack []float64) {
	r := len(ridges) / 2
	f = &fit{grad: make([]float64, len(x))}
	for k := range columns.lines() {
		index, a := columns.line(k)
		weight := slices.Repeat([]float64{1}, len(a))
		if scales != nil {
			floats.MulTo(weight, scales[columns.Start[k]:][:len(a)], scales[columns.Start[k]:][:len(a)])
		}
		normal, side := mat.NewDense(r, r, nil), mat.NewVecDense(r, nil)
		for j := range r {
			normal.Set(j, j, ridges[j]+float64(len(index))*ridges[r+j])
		}
		for e, i := range index {
			row := x[int(i)*width:][:width]
			factors := mat.NewVecDense(r, row[:r])
			normal.RankOne(normal, weight[e], factors, factors)
			side.AddScaledVec(side, weight[e]*(a[e]-floats.Sum(row[r:])), factors)
		}
		v := append(make([]float64, r), 1)[:width]
		if err := mat.NewVecDense(r, v[:r]).SolveVec(normal, side); err != nil {
			t.Fatal(err)
		}
		for e, i := range index {
			residual := floats.Dot(x[int(i)*width:][:width], v) - a[e]
			factors := mat.NewVecDense(r, x[int(i)*width:][:r])
			if err := side.SolveVec(normal, factors); err != nil {
				t.Fatal(err)
			}
			slack = append(slack, 1-weight[e]*mat.Dot(side, factors))
			floats.AddScaled(f.grad[int(i)*width:][:width], weight[e]*residual, v)
			f.loss += weight[e] * residual * residual
		}
		f.v = append(f.v, v[:r]...)
	}
	return f, slack
}
