package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/comm"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/store/results"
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
	if e.Result.X, err = e.components(pairs, limits); err != nil {
		return err
	}
	e.describeColumns()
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
		Vectors: mat.DenseCopyOf(pairs.Vectors.Slice(0, e.dim(), 0, e.rank))}
}

// describeColumns gives the result what goes with the rows of x.
func (e *instance) describeColumns() {
	r, o := &e.Result, &e.options
	r.Scaling = results.Scaling{Fill: e.stats.Fill, Mean: e.stats.Mean, Scale: e.stats.Scale, Weights: e.weights}
	if o.Standardize && o.generalized { // The columns keep their units, which are those of B.
		r.Scale = slices.Repeat([]float64{1}, e.held)
	}
	if e.Asked.Source.Normalize != 0 || o.Log1p || o.Weights != "" { // Older releases refuse gaps, but ignore these.
		r.Summary.Format = results.Format2
	}
	if e.features != nil {
		r.Sliced, r.Summary.ShortSide = e.Transport, true
	}
	if e.report.Names != nil {
		r.ColumnNames = e.report.Names[e.first:][:e.held]
	}
	if r.Grid, r.Empty = e.shape.Grid, e.stats.Empty; r.Grid != nil {
		r.Cells = make([]int, e.held)
		for i := range r.Cells {
			r.Cells[i] = e.cell(e.first + i)
		}
	}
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
