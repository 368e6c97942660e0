package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/spmd"
)

// reporting sums by collectives, as work on the result may: its point came from one.
type reporting struct{ *comm.Network }

func (r reporting) Sum(values []float64) { r.Total(values) }

// Finish turns the last point into eigenpairs, judges them, and adds what follows from them.
func (e *instance) Finish() error {
	answer, err := e.answer()
	if err != nil {
		return e.blame(err)
	}
	pairs, limits := answer.Pairs, e.problem.Limits(answer.Pairs)
	if e.options.Variance != nil {
		pairs = e.trimToShare(pairs)
		limits = limits[:e.rank]
	}
	orient(pairs.Vectors)
	e.Result.X = pairs.Vectors
	e.Result.Mean, e.Result.Scale = e.stats.Mean, e.scale()
	e.Result.ColumnNames = e.report.Names
	e.tabulate(pairs.Values, limits)

	e.judgeSearch(answer.Verdict)
	if err := e.judgeRounding(limits); err != nil {
		return err
	}
	e.remark()
	if e.options.Scores {
		return e.score()
	}
	return nil
}

// answer returns the eigenpairs at the last point. If they are to be called converged, they have been searched.
func (e *instance) answer() (*checked, error) {
	converged, complete := e.status() == spmd.Converged, pencil.Finding{Verdict: pencil.Complete}
	if converged && e.checked != nil {
		return e.checked, nil
	}
	if values := e.knownEigenvalues(); values != nil {
		floats.Scale(1/e.agents(), values)
		return &checked{e.problem.Restore(&pencil.Pairs{Values: values, Vectors: e.Result.X}), complete}, nil
	}
	network := reporting{e.Network}
	pairs, err := e.problem.Separate(network, e.Result.X)
	if err == nil && slices.Max(pairs.Values) > 1e4*slices.Min(pairs.Values) {
		// In columns that mix them, a small eigenvalue is known only to the rounding of a large one.
		pairs, err = e.problem.Separate(network, pairs.Vectors)
	}
	if err != nil || !converged {
		return &checked{pairs, complete}, err
	}
	return &checked{pairs, e.search(network, pairs)}, nil
}

func (e *instance) status() spmd.Status { return spmd.Status(e.Result.Summary.Status) }

// trimToShare drops the pairs that --variance does not need.
func (e *instance) trimToShare(pairs *pencil.Pairs) *pencil.Pairs {
	e.rank = e.explaining(pairs.Values)
	e.Chosen["rank"], e.Result.Summary.Objective = e.rank, -floats.Sum(pairs.Values[:e.rank])/2
	return &pencil.Pairs{Values: pairs.Values[:e.rank],
		Vectors: mat.DenseCopyOf(pairs.Vectors.Slice(0, e.shape.Cols, 0, e.rank))}
}

// orient makes the largest entry of each column positive. Of entries equal but for the
// solver's error it takes the first, so that the sign does not depend on the seed.
func orient(x *mat.Dense) {
	d, r := x.Dims()
	largest, signs := make([]float64, r), slices.Repeat([]float64{1}, r)
	for i := range d {
		for j, entry := range x.RawRowView(i) {
			largest[j] = max(largest[j], math.Abs(entry))
		}
	}
	for i := d - 1; i >= 0; i-- {
		for j, entry := range x.RawRowView(i) {
			if math.Abs(entry) >= (1-1e-7)*largest[j] {
				signs[j] = math.Copysign(1, entry)
			}
		}
	}
	for i := range d {
		floats.Mul(x.RawRowView(i), signs)
	}
}

// scale is what the columns were divided by. Under gevp they keep their units, which are those of B.
func (e *instance) scale() []float64 {
	if e.options.Standardize && e.options.generalized {
		return slices.Repeat([]float64{1}, e.shape.Cols)
	}
	return e.stats.Scale
}

// tabulate puts the eigenvalues of all rows into the summary, with what follows from them.
func (e *instance) tabulate(values []float64, limits []pencil.Limit) {
	s := &e.Result.Summary.Spectrum
	for j, value := range values {
		if limits[j].Null || !e.options.Gram {
			value = max(value, 0)
		}
		s.Eigenvalues = append(s.Eigenvalues, value*e.agents())
	}
	if e.options.generalized {
		return
	}
	for _, value := range s.Eigenvalues {
		if !e.indefinite() {
			s.ExplainedVarianceRatio = append(s.ExplainedVarianceRatio, value/max(e.stats.Energy, 1e-300))
		}
		if e.options.Gram {
			s.ExplainedVariance = append(s.ExplainedVariance, value)
		} else {
			s.ExplainedVariance = append(s.ExplainedVariance, value/float64(max(e.shape.TotalRows-1, 1)))
			s.SingularValues = append(s.SingularValues, math.Sqrt(value))
		}
	}
}

// indefinite reports whether the eigenvalues found show the matrix of --gram to have a negative one.
func (e *instance) indefinite() bool {
	values := e.Result.Summary.Eigenvalues
	exceedsTrace := !e.options.generalized && floats.Sum(values) > e.stats.Energy+1e-6*math.Abs(e.stats.Energy)
	return e.options.Gram && (slices.Min(values) < 0 || exceedsTrace)
}
