package eigen

import (
	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/node/memory"
)

// Need adds the eigenproblem's own memory to the method's.
func (e *instance) Need(s algorithm.Size, method memory.Need) memory.Need {
	const blocks, probes = 16, 5 * 8 // columns: of the products' buffers, and of a search for a missed direction
	d, r := float64(s.Dim), float64(s.Rank)
	kept, survey := pencil.SurveyNeed(s.Dim, s.Rank, e.Network.Size())
	answer := s.Whole(2)
	if e.Asked.Tol > 0 {
		answer.Whole += 8 * d * probes
	}
	switch e.Plan.Algorithm.Name {
	case algorithm.Lanczos:
		if e.options.Variance != nil {
			method = method.Or(kept.Plus(survey))
		}
	case algorithm.Accelerated.Name:
		method = kept.Plus(survey.Or(method.Plus(s.Divided(e.Plan, 2)).Plus(answer)))
	default:
		method = kept.Plus(survey).Or(method.Plus(answer))
	}
	if e.features != nil { // This agent's rows of x are made once the method has ended.
		method.Share += 8 * float64(e.held) * r
	}
	if !e.options.descending() { // the lower halves of AᵀA and of its factor, and the buffer of their sum
		method.Whole += 8 * 1.5 * d * d
	}
	return method.Plus(memory.Values(blocks*d, 0))
}

// Smaller is the way to need less.
func (e *instance) Smaller() string {
	switch {
	case e.options.Variance != nil:
		return "lower --variance"
	case e.options.generalized:
		return "use fewer columns"
	}
	return "lower --rank"
}

// metricNeed is all that gevp takes for its d x d matrices, from before it has read B.
func (e *instance) metricNeed() memory.Need {
	copies := 5.0 // B as it is read, its factor and its inverse, and what making them takes
	switch {
	case !e.Asked.HasFile():
		copies = 10 // The synthetic instance is solved densely too, for the distance to its answer.
	case !e.options.descending():
		copies++ // AᵀA
	}
	return memory.Values(copies*float64(e.shape.Cols)*float64(e.shape.Cols), 0)
}
