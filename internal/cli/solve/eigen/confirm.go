package eigen

import (
	"gonum.org/v1/gonum/mat"

	"dprg-mpi/dprgt"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/spmd"
)

// checked is eigenpairs, and what a search for a missed direction made of them.
type checked struct {
	*pencil.Pairs
	pencil.Finding
}

// Confirm is called when a method has met the tolerance. If dprgt-acc has met it at a saddle, Confirm moves it to a
// better point and returns false. The paper's methods are never moved: Finish says where they ended.
func (e *instance) Confirm(method spmd.Method) bool {
	accelerated, ok := method.(*dprgt.Accelerated)
	if !ok {
		return true
	}
	pairs, err := e.pairsOf(accelerated)
	if err != nil {
		return true // Finish meets the same error.
	}
	found := e.search(e.Network, pairs)
	if found.Verdict == pencil.Missed {
		e.Result.Summary.SearchPasses++
		if better, err := e.problem.Escape(e.Network, pairs, found); err == nil && e.improves(better, pairs) {
			accelerated.Point().Copy(better.Vectors)
			accelerated.Restart()
			return false
		}
		found.Verdict = pencil.Undecided
	}
	e.checked = &checked{pairs, found}
	return true
}

// pairsOf returns the eigenpairs at the agents' common point. Exact mixing has left all that they need.
func (e *instance) pairsOf(method *dprgt.Accelerated) (*pencil.Pairs, error) {
	x := method.Point()
	if _, means := method.Evaluated(); means != nil {
		return e.problem.Rotate(e.Network, x, mat.NewDense(e.rank, e.rank, means[len(dense.Data(x)):]))
	}
	if known := method.EvaluatedRows(); known != nil {
		return e.problem.Rotate(e.Network, x, mat.NewDense(e.rank, e.rank, known.Curvature))
	}
	mean := mat.DenseCopyOf(x)
	e.Network.Sum(dense.Data(mean))
	if err := e.manifold.Project(mean, mean); err != nil {
		return nil, err
	}
	return e.problem.Separate(e.Network, mean)
}

func (e *instance) search(network pencil.Network, pairs *pencil.Pairs) pencil.Finding {
	found := e.problem.Search(network, pairs, e.Asked.Tol, e.Asked.Seed)
	e.Result.Summary.SearchPasses += found.Passes
	return found
}

// improves reports whether some eigenvalue has become better by more than rounding.
func (e *instance) improves(better, old *pencil.Pairs) bool {
	for j, limit := range e.problem.Limits(old) {
		gain := better.Values[j] - old.Values[j]
		if !e.options.descending() {
			gain = -gain
		}
		if gain > limit.Error/2 {
			return true
		}
	}
	return false
}
