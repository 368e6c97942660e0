// Package optimtest checks the paper's methods against a dense simulation of their formulas.
package optimtest

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/dprgt"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// simulation is the published formulas, for all agents at once, in dense matrices.
// It shares no code with the methods.
type simulation struct {
	w, b *mat.Dense   // Wᵗ and B
	data []*mat.Dense // A_i
}

// Product multiplies matrices.
func Product(factors ...mat.Matrix) *mat.Dense {
	m := new(mat.Dense)
	m.Product(factors...)
	return m
}

// Plus returns a + scale·b.
func Plus(a *mat.Dense, scale float64, b mat.Matrix) *mat.Dense {
	m := new(mat.Dense)
	m.Apply(func(i, j int, v float64) float64 { return v + scale*b.At(i, j) }, a)
	return m
}

func (s simulation) project(y *mat.Dense) *mat.Dense {
	gram := Product(y.T(), s.b, y)
	var root mat.SymDense
	_ = root.PowPSD(mat.NewSymDense(gram.RawMatrix().Rows, gram.RawMatrix().Data), -0.5)
	return Product(y, &root)
}

func (s simulation) tangent(x, v *mat.Dense) *mat.Dense {
	m := Product(x.T(), s.b, v)
	return Plus(v, -0.5, Product(x, Plus(m, 1, m.T())))
}

func (s simulation) gradient(i int, x *mat.Dense) *mat.Dense {
	var g mat.Dense
	_ = g.Solve(s.b, Product(s.data[i].T(), s.data[i], x))
	return s.tangent(x, Plus(&g, -2, &g))
}

func (s simulation) mix(i int, all []*mat.Dense) *mat.Dense {
	sum := dense.Like(all[0])
	for j, m := range all {
		sum = Plus(sum, s.w.At(i, j), m)
	}
	return sum
}

// run returns every agent's point after every iteration.
func (s simulation) run(name string, x []*mat.Dense, alpha func(int) float64, iterations int) (history [][]*mat.Dense) {
	var tracker []*mat.Dense
	for i := range x {
		if tracker = append(tracker, s.gradient(i, x[i])); name == "rextra" {
			tracker[i].Scale(-alpha(0), tracker[i])
		}
	}
	for k := range iterations {
		var nextX, nextTracker []*mat.Dense
		for i := range x {
			mixed, g := s.mix(i, x), s.gradient(i, x[i])
			retracted, v := Plus(x[i], 1, s.tangent(x[i], Plus(mixed, -1, x[i]))), s.tangent(x[i], tracker[i])
			next := s.project(map[string]*mat.Dense{
				"dprgd": Plus(mixed, -alpha(k), g), "drdgd": Plus(retracted, -alpha(k), g),
				"dprgt": Plus(mixed, -alpha(k), v), "drgta": Plus(retracted, -alpha(k), v),
				"rextra": Plus(mixed, 1, tracker[i]),
			}[name])
			change := Plus(s.gradient(i, next), -1, g)
			nextX, nextTracker = append(nextX, next), append(nextTracker, Plus(s.mix(i, tracker), 1, change))
			if name == "rextra" {
				nextTracker[i] = Plus(Plus(tracker[i], 0.5, Plus(mixed, -1, x[i])), -alpha(k), change)
			}
		}
		x, tracker, history = nextX, nextTracker, append(history, nextX)
	}
	return history
}

// Simulate checks 40 iterations of the named method, at t = 1, 2 and 3, and the loop's diagnostics of them.
func Simulate(t *testing.T, name string, build func(dprgt.Config) spmd.Method) {
	const n, d, r, iterations = 4, 6, 2, 40
	g, _ := comm.NewGraph(n, [][2]int{{0, 1}, {1, 2}, {2, 0}, {2, 3}})
	w := mat.NewDense(n, n, []float64{5, 4, 3, 0, 4, 5, 3, 0, 3, 3, 3, 3, 0, 0, 3, 9})
	w.Scale(1.0/12, w)

	for rounds := 1; rounds <= 3; rounds++ {
		t.Run(fmt.Sprint(name, "/t=", rounds), func(t *testing.T) {
			s := simulation{w: new(mat.Dense), b: new(mat.Dense)}
			s.w.Pow(w, rounds)
			s.b.Pow(problems.SyntheticRows{Dim: d}.Metric(), 4*(rounds/3)) // I, but for t = 3
			stream, common := dense.NewStream(2, name), manifold.Random(manifold.NewStiefel(d, r), 1)
			var starts []*mat.Dense
			for i := range n {
				s.data, starts = append(s.data, stream.Gaussian(2+3*i, d)),
					append(starts, s.project(Plus(common, 0.05, stream.Gaussian(d, r))))
			}
			alpha := func(int) float64 { return 0.01 }
			if name[len(name)-2:] == "gd" {
				alpha = func(k int) float64 { return 0.03 / math.Sqrt(float64(k+1)) }
			}
			want := s.run(name, starts, alpha, iterations)

			err := comm.RunLocal(n, func(transport comm.Transport) (err error) {
				me, a := transport.Rank(), spmd.Agent{Manifold: manifold.NewStiefel(d, r)}
				if rounds == 3 {
					a.Manifold, _ = manifold.NewGeneralizedStiefel(s.b, r)
				}
				a.Network, _ = comm.NewNetwork(transport, g)
				a.Problem = problems.NewPCA(a.Manifold, problems.NewScatter(s.data[me]))
				a.Method = build(dprgt.Config{Manifold: a.Manifold, Problem: a.Problem, Network: a.Network, Start: starts[me], Rounds: rounds, Step: alpha})
				_, err = spmd.Run(a, spmd.Settings{MaxIterations: iterations, ReportEvery: 7, Observe: func(state *spmd.State) error {
					if state.Iteration == 0 {
						return nil
					}
					return s.compare(want[state.Iteration-1], me, a.Method.Point(), state.Sample)
				}})
				return err
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
}

// compare checks one agent's point, and the diagnostics against their definitions.
func (s simulation) compare(want []*mat.Dense, me int, x *mat.Dense, sample *spmd.Sample) error {
	if !mat.EqualApprox(x, want[me], 1e-10) {
		return fmt.Errorf("agent %d is at %v, want %v", me, x, want[me])
	}
	if sample == nil {
		return nil
	}
	n, mean, gradient := float64(len(want)), dense.Like(x), dense.Like(x)
	for _, point := range want {
		mean = Plus(mean, 1/n, point)
	}
	mean = s.project(mean)
	var objective, spread float64
	for i, point := range want {
		objective -= math.Pow(Product(s.data[i], mean).Norm(2), 2) / 2 / n
		spread += math.Pow(Plus(point, -1, mean).Norm(2), 2) / n
		gradient = Plus(gradient, 1/n, s.gradient(i, mean))
	}
	norm := math.Sqrt(Product(gradient.T(), s.b, gradient).Trace())
	if !(math.Abs(sample.Objective-objective)+math.Abs(sample.ConsensusError-math.Sqrt(spread))+math.Abs(sample.GradientNorm-norm) < 1e-10) {
		return fmt.Errorf("diagnostics %+v, want %v, %v and %v", sample, objective, norm, math.Sqrt(spread))
	}
	return nil
}
