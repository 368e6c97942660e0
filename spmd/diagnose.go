package spmd

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/iterate"
)

// Sample is the paper's diagnostics at x̄, the projection of the agents' mean.
// All agents get the same figures.
type Sample struct {
	Point          *mat.Dense // x̄, until the next sample
	Objective      float64    // f(x̄)
	GradientNorm   float64    // ‖grad f(x̄)‖
	ConsensusError float64    // sqrt((1/n) Σ ‖x_i − x̄‖²)
	// Stationarity and Disagreement are the gradient and the consensus error in
	// relative terms. A run has converged when both are within the tolerance.
	Stationarity, Disagreement float64
}

// diagnostics computes samples, by collectives. Nothing in them reaches an iterate.
type diagnostics struct {
	Agent
	sample Sample

	// These wait for the first sample that needs them.
	model    *iterate.Model
	mean     *mat.Dense
	means    []float64  // the gradient, the curvature, then three scalars
	gradient *mat.Dense // the head of means
	verdict  [2]float64
}

func (d *diagnostics) allocate() {
	rows, r := d.Manifold.Dims()
	d.model, d.mean = iterate.NewModel(d.Manifold, d.Problem), mat.NewDense(rows, r, nil)
	d.means = make([]float64, rows*r+len(d.model.Curvature())+3)
	d.gradient = mat.NewDense(rows, r, d.means[:rows*r])
}

func (d *diagnostics) average(values []float64) {
	d.Network.Total(values)
	floats.Scale(1/float64(d.Network.Size()), values)
}

// vet reports whether a sample that the method filled is finite, and no agent has failed.
func (d *diagnostics) vet(failed bool) (healthy bool) {
	d.verdict[0] = 0
	if failed || !dense.Finite(d.sample.Objective, d.sample.Stationarity) {
		d.verdict[0] = 1
	}
	d.average(d.verdict[:1])
	return d.verdict[0] == 0
}

// take fills the sample, and reports whether it is finite and no agent has failed.
func (d *diagnostics) take(failed bool) (healthy bool) {
	if d.model == nil {
		d.allocate()
	}
	s, x := &d.sample, d.Method.Point()
	s.Point = d.mean
	mean := dense.Data(s.Point)
	copy(mean, dense.Data(x))
	d.average(mean)
	failed = d.Manifold.Project(s.Point, s.Point) != nil || failed

	curvature, scalars := d.means[len(mean):len(d.means)-3], d.means[len(d.means)-3:]
	apart := floats.Distance(dense.Data(x), mean, 2)
	scalars[0], scalars[1], scalars[2] = d.model.Gradient(d.gradient, s.Point), apart*apart, 0
	if failed {
		scalars[2] = 1
	}
	copy(curvature, d.model.Curvature())
	d.average(d.means)
	s.Objective, s.ConsensusError, s.GradientNorm = scalars[0], math.Sqrt(scalars[1]), d.model.Steepness(d.gradient)

	// Unlike processors round differently, and all must stop together.
	d.verdict = [2]float64{d.model.Prepare(s.Point, d.gradient, curvature), s.ConsensusError / dense.Norm(mean)}
	d.average(d.verdict[:])
	s.Stationarity, s.Disagreement = d.verdict[0], d.verdict[1]
	return scalars[2] == 0 && dense.Finite(s.Objective, s.Stationarity, s.Disagreement)
}
