// Package consensus is the command that measures how fast scattered agents come to agree.
package consensus

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/manifold"
	"dprg-mpi/spmd"
)

// Options are the command's own flags.
type Options struct {
	Manifold string
	Dim      int
	Spread   float64
}

// New returns the command with its defaults.
func New() *Options { return &Options{Manifold: "stiefel", Dim: 10, Spread: 0.2} }

// About introduces the command.
func (*Options) About() solvekit.About {
	return solvekit.About{
		Name: "consensus", Usage: "measure how fast agents agree from scattered starts", Algorithm: algorithm.Consensus,
		Examples: []string{
			"dprg-mpi consensus --agents 16 --consensus-steps 10",
			"mpirun -np 8 dprg-mpi consensus --manifold so --dim 3",
		},
	}
}

// Flags declares the command's flags.
func (o *Options) Flags(common *solvekit.Options) []option.Flag {
	rank := solvekit.RankFlag(&common.Rank, "columns of the matrix to agree on")
	rank.Means = func() any { return o.rank(common) }
	return append(common.LoopFlags(), rank, option.Flag{
		Name: "manifold", Head: option.Method, Value: option.Choice(&o.Manifold, "stiefel", "sphere", "oblique", "so"),
		Usage: "stiefel, sphere, oblique, or so for the rotations of --dim dimensions",
	}, option.Flag{
		Name: "dim", Head: option.Method, Role: option.Objective, Value: option.Int(&o.Dim), Range: option.Count,
		Usage: "rows of the matrix to agree on",
	}, option.Flag{
		Name: "spread", Head: option.Method, Value: option.Float(&o.Spread),
		Range: &option.Range{High: 1e6, Says: "must be a distance, 0 or more"},
		Usage: "distance of the starts from a common point",
	})
}

// Check refuses nothing: all the flags go together.
func (*Options) Check(*solvekit.Options) error { return nil }

func (o *Options) rank(common *solvekit.Options) int {
	if o.Manifold == "so" {
		return o.Dim
	}
	return common.Rank
}

// Load makes the manifold.
func (o *Options) Load(j *solvekit.Job) (solvekit.Instance, error) {
	r := o.rank(&j.Asked)
	in, d, build := &instance{Job: j, spread: o.Spread, spheres: r}, o.Dim, manifold.NewStiefel
	switch o.Manifold { // The first two may be wider than tall.
	case "sphere":
		d, build, in.spheres = max(d, r), manifold.NewSphere, 1
	case "oblique":
		d, build = max(d, r), manifold.NewOblique
	case "so":
		build = func(n, _ int) manifold.Manifold { return manifold.NewRotations(n) }
	}
	if err := j.CheckShape(d, r, "dimensions (--dim)"); err != nil {
		return nil, err
	}
	in.manifold = build(o.Dim, r)
	return in, nil
}

// instance is the problem f = 0, on which DPRGD is the consensus iteration x⁺ = P(Wᵗx).
type instance struct {
	*solvekit.Job
	manifold manifold.Manifold
	spread   float64
	spheres  int // the squared norm of a point
}

func (in *instance) Manifold() manifold.Manifold { return in.manifold }
func (in *instance) Objective() manifold.Problem { return in }

func (*instance) Evaluate(dst, _ *mat.Dense) float64 {
	dst.Zero()
	return 0
}

// Prepare scatters the agents around one point.
func (in *instance) Prepare() (*mat.Dense, error) {
	x, stream := manifold.Random(in.manifold, in.Asked.Seed), dense.NewStream(in.Asked.Seed, "scatter")
	stream.Jump(in.Transport.Rank())
	noise := dense.Data(stream.Gaussian(in.manifold.Dims()))
	dense.Add(dense.Data(x), dense.Data(x), in.spread/dense.Norm(noise), noise)
	return x, in.manifold.Project(x, x)
}

func (*instance) Advice(last *spmd.Sample) string {
	if last.Disagreement > 0.1 {
		return "the agents may be wound around the manifold: lower --spread, or raise --consensus-steps or --max-iter"
	}
	return "the graph mixes slowly: raise --consensus-steps or --max-iter"
}

// Finish compares the trace with the theorem of the paper's section 3.
func (in *instance) Finish() error {
	g := in.Network.Graph()
	c := &results.Consensus{Sigma2T: 1 - optim.Gap(g, in.Plan.ConsensusSteps)}
	c.TheoremRate = 2 * c.Sigma2T
	c.TheoremT, _, _ = algorithm.TheoremSteps(g, in.spheres)
	in.Result.Summary.Consensus = c

	rate := func(from, to results.Row) float64 {
		shrink := to[results.ConsensusError] / from[results.ConsensusError]
		return math.Pow(shrink, 1/(to[results.Iteration]-from[results.Iteration]))
	}
	trace, last := in.Result.Trace, 0
	for last+1 < len(trace) && trace[last+1][results.ConsensusError] > 1e-13 { // Below this is rounding.
		c.WorstRate = max(c.WorstRate, rate(trace[last], trace[last+1]))
		last++
	}
	if last > 0 {
		c.Rate = rate(trace[last/2], trace[last])
	} else if len(trace) < 2 {
		in.Note("no rate was measured, since that takes two samples: see --report-every")
	}
	return nil
}
