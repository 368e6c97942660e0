package algorithm

import (
	"math"

	"dprg-mpi/internal/cli/option"
)

// Options are the flags that steer the iteration. Nil and "" leave the choice to the algorithm.
type Options struct {
	Algorithm            string
	ConsensusSteps       *int
	Mixing               string
	Step                 *float64
	Schedule             string
	TolGiven             bool
	Tol                  float64
	MaxIter, ReportEvery *int
	BatchSize            int
}

// DefaultTol is the default of --tol.
const DefaultTol = 1e-8

// LoopFlags are those of every command that iterates.
func (o *Options) LoopFlags() []option.Flag {
	return []option.Flag{{
		Name: "consensus-steps", Head: option.Network, Role: option.Tuning,
		Value: option.Auto(&o.ConsensusSteps), Range: option.Count,
		Usage:   "`t`, the rounds of each mixing",
		Default: "1; automatic for dprgt-acc, where a number means Chebyshev mixing",
	}, {
		Name: "tol", Head: option.Method, Role: option.Tuning, Value: option.Float(&o.Tol), Given: &o.TolGiven,
		Range: &option.Range{High: 1, Says: "is relative, and must lie between 0 and 1"},
		Usage: "relative tolerance; 0 runs exactly --max-iter iterations",
	}, {
		Name: "max-iter", Head: option.Method, Role: option.Effort,
		Value: option.Auto(&o.MaxIter), Range: option.NotNegative,
		Usage: "iteration limit", Default: "10000; 1000000 for the other exact methods, or with --consensus-steps",
	}, {
		Name: "report-every", Head: option.Output, Role: option.Effort,
		Value: option.Auto(&o.ReportEvery), Range: option.NotNegative,
		Usage:   "iterations between rows of the trace; 0 for only the last",
		Default: "50; 20 for dprgt-acc; 1 for consensus",
	}}
}

// MethodFlags are those of every command that minimizes.
func (o *Options) MethodFlags() []option.Flag {
	return []option.Flag{o.algorithmFlag(Offered), {
		Name: "mixing", Head: option.Network, Role: option.Tuning,
		Value: option.Choice(&o.Mixing, "auto", "chebyshev", "exact"),
		Usage: "how dprgt-acc averages along the edges: exact, in a finite run of exchanges; chebyshev, nearly; " +
			"or auto, the cheaper",
		Means: func() any { return nil }, // It is a setting only of the plans that choose one.
	}, {
		Name: "step-schedule", Head: option.Method, Role: option.Tuning,
		Value: option.Choice(&o.Schedule, "auto", "constant", "sqrt"),
		Usage: "constant, or sqrt for alpha/sqrt(k+1)", Default: "sqrt for dprgd and drdgd, else constant",
	}, {
		Name: "step", Head: option.Method, Role: option.Tuning, Value: option.Auto(&o.Step),
		Range: &option.Range{Low: math.SmallestNonzeroFloat64, High: math.MaxFloat64,
			Says: "must be a positive number, or auto"},
		Usage: "the step size `alpha` of the update formulas, or auto",
	}, {
		Name: "batch-size", Head: option.Method, Value: option.Int(&o.BatchSize),
		Range: &option.Range{High: math.MaxFloat64, Says: "must be at least 1"},
		Usage: "make dprgd or drdgd stochastic, on `N` of an agent's rows (lrmc: columns) at a time; 0 for all",
	}}
}

func (o *Options) algorithmFlag(algorithms []*Algorithm) option.Flag {
	names := []string{"auto"}
	for _, a := range algorithms {
		names = append(names, a.Name)
	}
	return option.Flag{
		Name: "algorithm", Head: option.Method, Value: option.Choice(&o.Algorithm, names...),
		Usage: option.Either(names) + "; the paper's are dprgt and dprgd",
	}
}

// chebyshev reports whether the flags ask dprgt-acc for that mixing.
func (o Options) chebyshev() bool { return o.Mixing == "chebyshev" || o.ConsensusSteps != nil }

// Check refuses flags that the algorithm named does not understand.
func (o Options) Check() error {
	a := named(o.Algorithm)
	if a == nil {
		a = Accelerated // Of those that auto may take, it understands the most.
	}
	if a.Refuse == nil {
		return nil
	}
	return a.Refuse(o)
}
