package spmd

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/manifold"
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
	// Without a preconditioner, Stationarity is the length of Newton's step, at
	// most 1, and only a lower bound on it while it is above the tolerance.
	Stationarity, Disagreement float64
}

// diagnostics computes samples, by collectives. Nothing in them reaches an iterate.
type diagnostics struct {
	Agent
	tolerance float64
	lenient   bool // as Run is
	sample    Sample
	verdict   [4]float64

	// These wait for the first sample that needs them.
	model    *optim.Model
	mean     *mat.Dense
	means    []float64 // the gradient, the curvature, then two scalars
	gradient mat.Dense // the head of some means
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
	rows, r := d.Manifold.Dims()
	if d.model == nil {
		d.model, d.mean = optim.NewModel(d.Manifold, d.Problem), mat.NewDense(rows, r, nil)
	}
	s := &d.sample
	s.Point = d.mean
	s.Point.Copy(d.Method.Point())
	if method, ok := d.Method.(dividedEvaluator); ok && !d.model.Unconditioned() {
		if known := method.EvaluatedRows(); known != nil {
			return d.takeRows(known, failed)
		}
	}
	var means []float64
	if method, ok := d.Method.(evaluator); ok {
		s.ConsensusError = 0
		s.Objective, means = method.Evaluated()
	}
	if means == nil {
		d.average(dense.Data(s.Point))
		failed = d.Manifold.Project(s.Point, s.Point) != nil || failed
		means = d.evaluate()
	}
	d.gradient.SetRawMatrix(blas64.General{Rows: rows, Cols: r, Stride: r, Data: means[:rows*r]})

	// Unlike processors round differently, and all must stop together.
	d.verdict = [4]float64{d.stationarity(means[rows*r:]), s.ConsensusError / dense.Norm(dense.Data(s.Point)),
		d.model.Steepness(&d.gradient), 0}
	if failed {
		d.verdict[3] = 1
	}
	d.average(d.verdict[:])
	s.Stationarity, s.Disagreement, s.GradientNorm = d.verdict[0], d.verdict[1], d.verdict[2]
	return d.verdict[3] == 0 && dense.Finite(s.Objective, s.Stationarity, s.Disagreement)
}

// takeRows is take for agents that share one point and divide the rows of its gradient.
func (d *diagnostics) takeRows(known *optim.Evaluation, failed bool) (healthy bool) {
	s, square := &d.sample, d.verdict[:1]
	square[0] = kernel.Dot(known.Gradient, known.Gradient)
	d.Network.Total(square)
	s.Objective, s.GradientNorm, s.ConsensusError, s.Disagreement = known.Objective, math.Sqrt(square[0]), 0, 0
	d.verdict[0] = known.Stationarity // Unlike processors round differently, and all must stop together.
	d.average(d.verdict[:1])
	s.Stationarity = d.verdict[0]
	return d.vet(failed)
}

// acceptsAtLimit reports whether the sample just taken passes the looser test that Run describes.
func (d *diagnostics) acceptsAtLimit() bool {
	s := &d.sample
	if !d.lenient || !d.model.Unconditioned() || s.Disagreement > d.tolerance {
		return false
	}
	near := min(1000*d.tolerance, math.Sqrt(d.tolerance))
	distance := optim.NewProbe(d.model, s.Point).Distance(&d.gradient, near, d.average)
	if !(distance <= near) {
		return false
	}
	scale := []float64{optim.NewProbe(d.model, manifold.Random(d.Manifold, 0)).Pull}
	d.average(scale)
	s.Stationarity = distance
	return s.GradientNorm <= d.tolerance*scale[0]
}

// evaluate sets the sample's objective and consensus error, and returns the mean gradient and curvature.
func (d *diagnostics) evaluate() []float64 {
	s := &d.sample
	size := len(dense.Data(s.Point))
	if d.means == nil {
		d.means = make([]float64, size+len(d.model.Curvature())+2)
	}
	raw, scalars := s.Point.RawMatrix(), d.means[len(d.means)-2:]
	raw.Data = d.means[:size]
	d.gradient.SetRawMatrix(raw)
	apart := floats.Distance(dense.Data(d.Method.Point()), dense.Data(s.Point), 2)
	scalars[0], scalars[1] = d.model.Gradient(&d.gradient, s.Point), apart*apart
	d.model.Record(d.means[size : len(d.means)-2])
	d.average(d.means)
	s.Objective, s.ConsensusError = scalars[0], math.Sqrt(scalars[1])
	return d.means[:len(d.means)-2]
}

func (d *diagnostics) stationarity(curvature []float64) float64 {
	switch {
	case !d.model.Unconditioned():
		return d.model.Prepare(d.sample.Point, &d.gradient, curvature)
	case floats.Norm(dense.Data(&d.gradient), math.Inf(1)) == 0: // As in plain consensus. All agents see the same.
		return 0
	}
	return optim.NewProbe(d.model, d.sample.Point).Distance(&d.gradient, d.tolerance, d.average)
}
