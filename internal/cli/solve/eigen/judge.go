package eigen

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/eigen/preprocess"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/spmd"
)

// withdraw replaces the status converged, whose promise the answer does not keep.
func (e *instance) withdraw(instead spmd.Status) {
	if e.status() == spmd.Converged {
		e.Result.Summary.Status = string(instead)
	}
}

func (e *instance) judgeSearch(verdict pencil.Verdict) {
	switch verdict {
	case pencil.Missed:
		e.withdraw(spmd.Saddle)
		e.Note("the run ended at a saddle: these are eigenvectors, but a direction with a better eigenvalue was missed, "+
			"and %s cannot leave such a point: use --init random, or --algorithm dprgt-acc", e.Plan.Algorithm.Name)
	case pencil.Undecided:
		e.Note("the eigenvalues at this rank are so crowded that the search for a missed direction did not finish: " +
			"a slightly better eigenvalue may have been left out")
	}
}

// judgeRounding says where rounding limits the eigenvalues, and withdraws converged where it leaves too little of one.
func (e *instance) judgeRounding(limits []pencil.Limit) error {
	if column := e.problem.Hidden(e.Result.Summary.Eigenvalues[e.rank-1] / e.agents()); column >= 0 {
		e.withdraw(spmd.Stalled)
		e.Note("rounding limits the answer, which may be wrong: heavy rows tie %s to other columns, "+
			"and AᵀA has lost what the "+
			"light rows say of them: lighten those rows, or eliminate the columns that they tie", e.column(column))
		return nil
	}
	if j := slices.IndexFunc(limits, func(l pencil.Limit) bool { return l.Lost || l.Null && e.meanDominates() }); j >= 0 {
		e.giveUp(j, limits[j], e.remedy(limits[j], j))
		return nil
	}
	e.noteDigits(limits)
	return e.judgeNulls(limits)
}

func (e *instance) giveUp(j int, limit pencil.Limit, why string) {
	e.withdraw(spmd.Stalled)
	e.Note("rounding limits eigenvalue %d to about ±%.1g, so it and its vector may be wrong: %s", j+1,
		limit.Error*e.agents(), why)
}

// noteDigits names the eigenvalue that falls furthest short of the tolerance, if one does.
func (e *instance) noteDigits(limits []pencil.Limit) {
	worst, share := 0, 0.0
	for j, limit := range limits {
		relative := limit.Error * e.agents() / math.Abs(e.Result.Summary.Eigenvalues[j])
		if !limit.Null && relative > share {
			worst, share = j, relative
		}
	}
	if share > max(e.Asked.Tol, 1e-12) {
		e.Note("rounding limits eigenvalue %d to perhaps only %.0f digits: %s",
			worst+1, math.Floor(-math.Log10(share)), e.remedy(limits[worst], worst))
	}
}

// judgeNulls deals with the eigenvalues that are 0 to within rounding. AᵀA looks the same whether the rank
// is low or some heavy rows have drowned the others. Only the rows can tell.
func (e *instance) judgeNulls(limits []pencil.Limit) error {
	var numbers []string
	first, sum := -1, make([]float64, e.held)
	for j, limit := range limits {
		if !limit.Null {
			continue
		}
		if numbers = append(numbers, fmt.Sprint(j+1)); first < 0 {
			first = j
		}
		column := mat.Col(nil, j, e.Result.X)
		floats.AddScaled(sum, 1/e.norm(column), column)
	}
	if numbers == nil {
		return nil
	}
	if e.status() == spmd.Converged && e.Asked.HasFile() && !e.options.Gram {
		if drowned, err := e.rowsNotOrthogonalTo(sum); err != nil {
			return err
		} else if drowned > 0 {
			e.giveUp(first, limits[first], fmt.Sprintf(
				"heavy rows have drowned %s in AᵀA: look for outliers, or rescale the rows",
				phrase.Count(drowned, "light one", "light ones")))
			return nil
		}
	}
	e.Note("rounding limits the eigenvalues to about ±%.1g, and these are 0 to within that: "+
		"%s. The data has too low a rank, "+
		"or nearly so, to fix their vectors", limits[first].Error*e.agents(), phrase.List(numbers))
	return nil
}

// norm is that of a vector with a value for each column, given this agent's part of it.
func (e *instance) norm(v []float64) float64 {
	return math.Sqrt(e.sumOverColumns([]float64{floats.Dot(v, v)})[0])
}

// rowsNotOrthogonalTo counts the rows of all agents that have a clear part along v, for their own size.
func (e *instance) rowsNotOrthogonalTo(v []float64) (count int, err error) {
	const (
		cosine = 1e-3
		ofMean = 1e-7  // A centred row keeps the rounding of the mean, even if it was 0.
		ofRows = 1e-10 // On the short side it keeps that of the other rows too.
	)
	e.Log.Phase("checking the rank against the rows")
	var products, lengths []float64
	var bar, least float64
	if e.features != nil {
		// Here v was drawn at random, and so has only about 1/√d of its length along any one row.
		products, lengths = e.shortProducts(v)
		if bar = cosine * e.norm(v) / math.Sqrt(float64(e.shape.Cols)); e.options.centred() {
			least = ofRows * math.Sqrt(e.stats.Energy)
		}
	} else {
		if products, err = e.reread(v, func(length float64) { lengths = append(lengths, length) }); err != nil {
			return 0, err
		}
		bar, least = cosine*e.norm(preprocess.Columns(e.Result.Scaling).Absorb(v, 1)), ofMean*e.norm(e.stats.Mean)
	}
	for k, product := range products {
		if math.Abs(product) > bar*(lengths[k]+least) {
			count++
		}
	}
	if e.features != nil {
		return count, nil
	}
	return collective.Total(e.Transport, count), nil
}

// meanDominates reports whether rows that were not centred are so alike that AᵀA holds little but their mean.
func (e *instance) meanDominates() bool {
	return e.shape.TotalRows > 1 && e.stats.OfMean > 0 && e.stats.OfMean > (1-1e-6)*e.stats.Energy
}

// remedy names what made the rounding of eigenvalue j large.
func (e *instance) remedy(limit pencil.Limit, j int) string {
	column, times := e.problem.Heaviest()
	if e.features != nil {
		column, times = e.stats.Heaviest, e.stats.Most/e.stats.Least
	}
	heavy := fmt.Sprintf("%s is %.1g times the size of the least", e.column(column), math.Sqrt(times))
	switch graded := times > 1e6; {
	case limit.Metric:
		return "B is too ill-conditioned to allow better"
	case e.meanDominates():
		return "the mean dwarfs the spread: add --center"
	case graded && !e.options.generalized && !e.options.Gram:
		return heavy + ": add --standardize, or leave it out with --drop-columns"
	case graded:
		return heavy + ", against B: rescale the data"
	case e.options.descending() && j > 0:
		return "it is too small beside the largest: lower --rank, or look for rows that dwarf the others"
	}
	return "it is too small beside the largest: look for rows that dwarf the others"
}

func (e *instance) column(i int) string { return preprocess.Column(e.report.Names, i) }
