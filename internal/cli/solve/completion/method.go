package completion

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/dprgt"
	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/lrmc/newton"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/manifold"
	"dprg-mpi/problems"
	"dprg-mpi/spmd"
)

// Favourite learns the ridges unless one is given. A resumed run goes on as it began.
func (c *instance) Favourite() *algorithm.Algorithm {
	switch {
	case c.Record.Learned || !c.Resumed && c.options.ridge(&c.Asked) == nil:
		return algorithm.VB
	case c.options.Starts > 1:
		return algorithm.GaussNewton
	}
	return algorithm.Hybrid
}

// reviseAlgorithm gives the plan a method that suits the data, where the flags alone chose one that does not.
func (c *instance) reviseAlgorithm() error {
	plan := c.Plan
	switch affordable := newton.Affordable(c.columns.Rows, c.rank, c.pairs); {
	case !plan.Algorithm.StandsIn:
	case c.energy == 0: // Every point is a solution.
		plan.Algorithm = algorithm.Accelerated
	case c.Resumed && c.Record.Learned != (plan.Algorithm == algorithm.VB):
		return fault.Input("cannot resume from %s: the first run was not one of --algorithm %s; "+
			"repeat its settings, or choose another --out", c.Asked.Out, plan.Algorithm.Name)
	case plan.Algorithm != algorithm.GaussNewton || affordable:
	case c.Asked.Algorithm == algorithm.GaussNewton.Name:
		return fault.Input("a step of gauss-newton would take too long on %d rows at rank %d: leave out --algorithm",
			c.columns.Rows, c.rank)
	default:
		plan.Algorithm = algorithm.Hybrid
	}
	return nil
}

// Newton gives a fixed ridge its starts and its Gauss-Newton steps.
func (c *instance) Newton(plain *dprgt.Accelerated) spmd.Method {
	switch {
	case c.options.Starts > 1:
		return c.newStarts(plain, c.Asked.Tol)
	case c.Plan.Algorithm == algorithm.GaussNewton:
		return c.newNewton(plain, 0)
	case plain.Mixing() != dprgt.Exact:
		return plain
	case c.Asked.Tol == 0: // A run of a fixed length is there to be timed or compared.
		return c.newNewton(plain, math.MaxInt)
	}
	c.hybrid = c.newNewton(plain, newtonAfter)
	return c.hybrid
}

// newtonAfter is the updates after which dprgt-acc counts as slow. Easy instances take a few dozen.
const newtonAfter = 300

func (c *instance) newNewton(plain *dprgt.Accelerated, after int) *newton.Method {
	if !newton.Affordable(c.columns.Rows, c.rank, c.pairs) {
		after = math.MaxInt
	}
	return newton.New(newton.Config{Columns: c.columns, Problem: c.problem, Manifold: c.manifold, Network: c.Network},
		plain, after)
}

func (c *instance) newStarts(plain *dprgt.Accelerated, tolerance float64) *newton.Starts {
	c.starts = newton.NewStarts(c.newNewton(plain, 0), c.newGuide(), c.options.Starts, tolerance, c.Asked.Seed)
	return c.starts
}

// settleRidge decides whether the ridges are learned, and otherwise sets the one ridge. If that
// or several starts take fits of their own, it returns the one that won.
func (c *instance) settleRidge() (start *mat.Dense, err error) {
	given := c.options.ridge(&c.Asked)
	if c.Plan.Algorithm != algorithm.VB {
		c.problem = problems.NewLRMC(c.columns, c.rank, c.Threads, c.Network)
	}
	switch {
	case c.Resumed:
		err = c.refuseNewerFlags()
	case given != nil:
		c.Record.Ridge = *given
	case c.energy == 0: // Any ridge would do.
	case c.Plan.Algorithm == algorithm.VB:
		c.Record.Learned = true
	default:
		start, err = c.searchRidge()
	}
	if c.problem != nil {
		c.problem.Ridge = c.Record.Ridge
	}
	if err != nil || c.Resumed || c.Plan.Algorithm.StandsIn || c.options.Starts == 1 || c.energy == 0 {
		return start, err
	}
	return c.bestStart(start)
}

// refuseNewerFlags catches a flag that the release which wrote the checkpoint did not have, and so did not record.
func (c *instance) refuseNewerFlags() error {
	for _, flag := range c.options.modelFlags() {
		if _, known := c.Record.Identity[flag]; !known {
			return fault.Input("cannot resume from %s: the first run had no %s; "+
				"repeat its settings, or choose another --out", c.Asked.Out, flag)
		}
	}
	return nil
}

// searchRidge serves the methods that need one fixed objective. Exact data needs no ridge once it is fitted.
func (c *instance) searchRidge() (*mat.Dense, error) {
	c.Log.Phase("choosing the ridge")
	start, passes, err := c.Spectral()
	if err != nil {
		return nil, err
	}
	c.Record.StartIterations += passes
	if !c.graded && !c.fitsOffsets() {
		if x := c.exactFit(start); x != nil {
			return x, nil
		}
	}
	choice, err := ratings.Search{
		Columns: c.columns, IDs: c.data.ColIDs, Density: c.entries / c.cols / float64(c.columns.Rows), Start: start,
		Threads: c.Threads, Seed: c.Asked.Seed, Network: c.Network, Proceed: c.proceed,
	}.Run()
	c.Record.Ridge = choice.Ridge
	if err == nil && !c.Network.Halted() {
		c.Log.Printf("chose --ridge %.3g on held-out entries", choice.Ridge)
	}
	return choice.Start, err
}

// bestStart compares the starts ahead of a method that cannot do so itself.
func (c *instance) bestStart(first *mat.Dense) (*mat.Dense, error) {
	c.Log.Phase("comparing the starts")
	if first == nil {
		first = manifold.Random(c.manifold, c.Asked.Seed)
	}
	starts := c.newStarts(dprgt.NewAccelerated(dprgt.Config{
		Manifold: c.manifold, Problem: c.problem, Network: c.Network, Start: first, Mixing: dprgt.Exact,
	}), 1e-8)
	c.runAhead(starts)
	return mat.DenseCopyOf(starts.Point()), nil
}

// runAhead runs a method to its end, as a part of the set-up.
func (c *instance) runAhead(method interface {
	spmd.Method
	Measure(*spmd.Sample) (filled, done bool)
}) {
	for k := range 1000 * (c.options.Starts + 1) {
		if _, done := method.Measure(new(spmd.Sample)); done || !c.proceed() {
			return
		}
		_ = method.Step(k) // A failed step leaves a point, which the run proper will judge.
	}
}

// proceed counts a pass of the set-up, or reports that the agents have agreed to stop. The run then
// ends at iteration 0 without a checkpoint, and --resume starts it afresh.
func (c *instance) proceed() bool {
	if c.Network.Halted() {
		return false
	}
	if c.Interrupted != nil && c.Interrupted() {
		c.Network.RequestHalt()
	}
	c.Record.StartIterations++
	passes := c.Record.StartIterations
	c.Log.Status(passes, math.NaN(), func() string { return fmt.Sprintf("pass %d of the set-up", passes) })
	return true
}

// isGraded reports whether values could be ratings or counts on a short scale.
func isGraded(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool {
		return math.Abs(value) > 10 || 2*value != math.Trunc(2*value)
	})
}
