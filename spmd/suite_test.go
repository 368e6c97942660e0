package spmd_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim/optimtest"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// A puzzle is a problem that is not built in, with a known answer. Its objective
// is the mean of eight unlike parts, which one agent or eight may hold.
type puzzle struct {
	manifold func() manifold.Manifold
	part     func(k int) manifold.Func
	start    *mat.Dense
	miss     func(x *mat.Dense) float64 // how far x is from the answer
}

const parts = 8

var product, plus = optimtest.Product, optimtest.Plus

func stiefel(d, r int) func() manifold.Manifold {
	return func() manifold.Manifold { return manifold.NewStiefel(d, r) }
}

func sphere(d int) func() manifold.Manifold {
	return func() manifold.Manifold { return manifold.NewSphere(d, 1) }
}

func rotations(n int) func() manifold.Manifold {
	return func() manifold.Manifold { return manifold.NewRotations(n) }
}

// block is part k's rows.
func block(a *mat.Dense, k int) mat.Matrix {
	rows, cols := a.Dims()
	first, count := dense.Share(rows, parts, k)
	return a.Slice(first, first+count, 0, cols)
}

// columnMiss is the furthest that a column of x is from ± that of want or, if anyOrder, from the nearest.
func columnMiss(x, want *mat.Dense, anyOrder bool) (worst float64) {
	_, r := x.Dims()
	for j := range r {
		nearest, column := math.Inf(1), mat.Col(nil, j, x)
		for k := range r {
			if other := mat.Col(nil, k, want); k == j || anyOrder {
				floats.Scale(math.Copysign(1, floats.Dot(column, other)), other)
				nearest = min(nearest, floats.Distance(column, other, 2))
			}
		}
		worst = max(worst, nearest)
	}
	return worst
}

func distanceTo(want *mat.Dense) func(*mat.Dense) float64 {
	return func(x *mat.Dense) float64 { return plus(x, -1, want).Norm(2) }
}

// rowwise is Σ_ij loss((Ax)_ij, j), for a loss that also returns its derivative.
func rowwise(a *mat.Dense, loss func(y float64, column int) (value, slope float64)) func(int) manifold.Func {
	return func(k int) manifold.Func {
		return func(dst, x *mat.Dense) (total float64) {
			y := product(block(a, k), x)
			y.Apply(func(_, j int, v float64) float64 {
				value, slope := loss(v, j)
				total += value
				return slope
			}, y)
			dst.Mul(block(a, k).T(), y)
			return total
		}
	}
}

// brockett is ±tr(xᵀAᵀAxN), with A's first feature scaled. Its columns are eigenvectors, in order.
func brockett(seed uint64, sign, scale float64) puzzle {
	const d, r = 20, 4
	a := dense.NewStream(seed, "brockett").Gaussian(200, d)
	a.Apply(func(_, j int, v float64) float64 {
		if j == 0 {
			return scale * v
		}
		return v * (1 + float64(j)/10)
	}, a)
	var svd mat.SVD
	var v mat.Dense
	svd.Factorize(a, mat.SVDThinV)
	svd.VTo(&v)
	want := mat.NewDense(d, r, nil)
	for j := range r {
		want.SetCol(j, mat.Col(nil, map[float64]int{-1: j, 1: d - 1 - j}[sign], &v))
	}
	return puzzle{stiefel(d, r), rowwise(a, func(y float64, j int) (float64, float64) {
		return sign * float64(r-j) * y * y, 2 * sign * float64(r-j) * y
	}), nil, func(x *mat.Dense) float64 { return columnMiss(x, want, false) }}
}

// procrustes is ‖Ax − B‖² for a B that some x fits exactly, so that the gradient itself vanishes.
func procrustes(seed uint64) puzzle {
	a, want := dense.NewStream(seed, "procrustes").Gaussian(80, 9), manifold.Random(manifold.NewStiefel(9, 3), seed+100)
	return puzzle{stiefel(9, 3), func(k int) manifold.Func {
		return func(dst, x *mat.Dense) float64 {
			miss := product(block(a, k), plus(x, -1, want))
			dst.Mul(block(a, k).T(), miss)
			return math.Pow(miss.Norm(2), 2) / 2
		}
	}, nil, distanceTo(want)}
}

// rotationMean is the mean of ‖x − R_k‖^power, slightly smoothed. The R_k lie in
// opposite pairs about one rotation, which is thus their mean and their median.
func rotationMean(seed uint64, power float64) puzzle {
	want, stream := manifold.Random(manifold.NewRotations(3), seed+100), dense.NewStream(seed, "rotations")
	var seen []*mat.Dense
	for range parts / 2 {
		g, turn := stream.Gaussian(3, 3), new(mat.Dense)
		g.Scale(0.15, g)
		turn.Exp(plus(g, -1, g.T()))
		seen = append(seen, product(want, turn), product(want, turn.T()))
	}
	return puzzle{rotations(3), func(k int) manifold.Func {
		return func(dst, x *mat.Dense) float64 {
			dst.Sub(x, seen[k])
			square := math.Pow(dst.Norm(2), 2) + 1e-6
			dst.Scale(power*math.Pow(square, power/2-1), dst)
			return math.Pow(square, power/2)
		}
	}, nil, distanceTo(want)}
}

// ica is Σ log cosh of mixed sources. Every combination of signs occurs once, so they are exactly independent.
func ica(seed uint64) puzzle {
	const d = 6
	sources, want := mat.NewDense(1<<d, d, nil), manifold.Random(manifold.NewStiefel(d, d), seed+100)
	sources.Apply(func(i, j int, _ float64) float64 { return float64(i>>j&1*2 - 1) }, sources)
	return puzzle{stiefel(d, d), rowwise(product(sources, want.T()), func(y float64, _ int) (float64, float64) {
		return -math.Log(math.Cosh(y)), -math.Tanh(y)
	}), nil, func(x *mat.Dense) float64 { return columnMiss(x, want, true) }}
}

// jointDiagonalization is the squares off the diagonal of xᵀC_k x, for C_k that share their eigenvectors.
func jointDiagonalization(seed uint64) puzzle {
	const d = 7
	want, spectra := manifold.Random(manifold.NewStiefel(d, d), seed+100),
		dense.NewStream(seed, "spectra").Gaussian(parts, d)
	return puzzle{stiefel(d, d), func(k int) manifold.Func {
		c := product(want, mat.NewDiagDense(d, spectra.RawRowView(k)), want.T())
		return func(dst, x *mat.Dense) float64 {
			off := product(x.T(), c, x)
			for j := range d {
				off.Set(j, j, 0)
			}
			dst.Product(c, x, off)
			return math.Pow(off.Norm(2), 2) / 4
		}
	}, nil, func(x *mat.Dense) float64 { return columnMiss(x, want, true) }}
}

// hyperplane is Σ √((aᵀx)² + ε²) over inliers and outliers. Smoothing moves the minimum off the normal by less than ε.
func hyperplane(seed uint64, epsilon float64) puzzle {
	const d, rows = 10, 400
	normal, a := manifold.Random(manifold.NewSphere(d, 1), seed+100), dense.NewStream(seed, "points").Gaussian(rows, d)
	for i := range rows * 7 / 10 {
		floats.AddScaled(a.RawRowView(i), -floats.Dot(a.RawRowView(i), dense.Data(normal)), dense.Data(normal))
	}
	return puzzle{sphere(d), rowwise(a, func(y float64, _ int) (float64, float64) {
		return math.Hypot(y, epsilon), y / math.Hypot(y, epsilon)
	}), nil, func(x *mat.Dense) float64 { return max(columnMiss(x, normal, false)-epsilon, 0) }}
}

// entropy is Σ x log x, which is NaN outside the positive part of the sphere.
func entropy(seed uint64) puzzle {
	start, want := manifold.Random(manifold.NewSphere(parts, 1), seed), mat.NewDense(parts, 1, nil)
	start.Apply(func(_, _ int, v float64) float64 { return math.Abs(v) }, start)
	dense.Add(dense.Data(start), dense.Data(start), 1, floats.Span(make([]float64, parts), 0.2, 0.3))
	floats.AddConst(1/math.Sqrt(parts), dense.Data(want))
	start.Scale(1/start.Norm(2), start)
	return puzzle{sphere(parts), func(k int) manifold.Func {
		return func(dst, x *mat.Dense) float64 {
			dst.Zero()
			dst.Set(k, 0, math.Log(x.At(k, 0))+1)
			return x.At(k, 0) * math.Log(x.At(k, 0))
		}
	}, start, distanceTo(want)}
}

// thomson is the energy of eight charges on a sphere in 7 dimensions, which settle as a simplex in any position.
func thomson(uint64) puzzle {
	return puzzle{func() manifold.Manifold { return manifold.NewOblique(parts-1, parts) }, func(k int) manifold.Func {
		return func(dst, x *mat.Dense) (total float64) {
			weights := mat.NewDense(parts, parts, nil)
			for j := range parts {
				if square := 2 - 2*mat.Dot(x.ColView(j), x.ColView(k)); j != k {
					total += 1 / math.Sqrt(square)
					weights.Set(j, k, math.Pow(square, -1.5))
				}
			}
			dst.Mul(x, plus(weights, 1, weights.T()))
			return total
		}
	}, nil, func(x *mat.Dense) float64 {
		gram := product(x.T(), x)
		gram.Apply(func(_, _ int, v float64) float64 { return min(math.Abs(v-1), math.Abs(v+1.0/(parts-1))) }, gram)
		return mat.Max(gram)
	}}
}

// share is one agent's objective, times a factor.
func (p puzzle) share(agent, agents int, factor float64) manifold.Func {
	var held []manifold.Func
	for k := agent; k < parts; k += agents {
		held = append(held, p.part(k))
	}
	gradient, weight := dense.New(p.manifold().Dims()), factor/float64(len(held))
	return func(dst, x *mat.Dense) (total float64) {
		dst.Zero()
		for _, part := range held {
			total += weight * part(gradient, x)
			floats.AddScaled(dense.Data(dst), weight, dense.Data(gradient))
		}
		return total
	}
}

// solve minimizes a puzzle times a factor, on one agent or a ring of eight, and returns agent 0's state.
func (p puzzle) solve(agents int, seed uint64, factor float64, o spmd.Options) (state *spmd.State, err error) {
	if p.start == nil {
		p.start = manifold.Random(p.manifold(), seed)
	}
	o.Graph, _ = comm.Topology("ring", agents)
	err = comm.RunLocal(agents, func(t comm.Transport) error {
		own := o
		own.Transport = t
		s, err := spmd.Minimize(p.manifold(), p.share(t.Rank(), agents, factor), p.start, &own)
		if t.Rank() == 0 {
			state = s
		}
		return err
	})
	return state, err
}

var suite = []struct {
	name       string
	make       func(seed uint64) puzzle
	iterations int
	miss       float64
}{
	{"Brockett", func(s uint64) puzzle { return brockett(s, -1, 1) }, 300, 1e-7},
	{"Brockett, largest, a feature scaled by 1e4", func(s uint64) puzzle { return brockett(s, -1, 1e4) }, 1500, 1e-6},
	{"Brockett, least, a feature scaled by 1e4", func(s uint64) puzzle { return brockett(s, 1, 1e4) }, 1500, 1e-6},
	{"Procrustes", procrustes, 60, 1e-7},
	{"mean of rotations", func(s uint64) puzzle { return rotationMean(s, 2) }, 30, 1e-7},
	{"median of rotations", func(s uint64) puzzle { return rotationMean(s, 1) }, 50, 1e-7},
	{"ICA", ica, 100, 1e-7},
	{"joint diagonalization", jointDiagonalization, 100, 1e-7},
	{"hyperplane, ε = 1e-2", func(s uint64) puzzle { return hyperplane(s, 1e-2) }, 100, 0},
	{"hyperplane, ε = 1e-3", func(s uint64) puzzle { return hyperplane(s, 1e-3) }, 100, 0},
	{"hyperplane, ε = 1e-4", func(s uint64) puzzle { return hyperplane(s, 1e-4) }, 100, 0},
	{"entropy", entropy, 40, 1e-7},
	{"Thomson", thomson, 60, 1e-7},
}

func TestTheSuite(t *testing.T) {
	for _, c := range suite {
		for seed, agents := range []int{1, parts} {
			t.Run(fmt.Sprint(c.name, "/", agents), func(t *testing.T) {
				p := c.make(uint64(seed))
				state, err := p.solve(agents, uint64(seed), 1, spmd.Options{})
				if err != nil {
					t.Fatal(err)
				}
				if miss := p.miss(state.Sample.Point); state.Iteration > c.iterations || !(miss <= c.miss) {
					t.Errorf("%d iterations, and %g from the answer", state.Iteration, miss)
				}
			})
		}
	}
}
