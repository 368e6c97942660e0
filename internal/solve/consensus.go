package solve

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/results"
	"dprg-mpi/manifold"
)

// flat is the problem f = 0, on which DPRGD is the consensus iteration x⁺ = P(Wᵗx).
type flat struct{}

func (flat) Evaluate(dst, _ *mat.Dense) float64 {
	dst.Zero()
	return 0
}

// loadConsensus scatters the agents around one point.
func (j *job) loadConsensus() (prepare func() error, err error) {
	build := map[string]func(d, r int) manifold.Manifold{
		"stiefel": manifold.NewStiefel, "sphere": manifold.NewSphere, "oblique": manifold.NewOblique,
		"so": func(n, _ int) manifold.Manifold { return manifold.NewRotations(n) },
	}[j.Manifold]
	if build == nil {
		return nil, fault.Input("no manifold is named %q: --manifold takes stiefel, sphere, oblique or so", j.Manifold)
	}
	d := j.Dim
	if j.Manifold == "sphere" || j.Manifold == "oblique" {
		d = max(d, j.Rank) // These may be wider than tall.
	}
	if err := j.checkShape(d, "dimensions (--dim)"); err != nil {
		return nil, err
	}
	m := build(j.Dim, j.Rank)
	j.result.Summary.Algorithm = Consensus
	j.instance = instance{manifold: m, problem: flat{}, finish: j.measureRate}
	return func() error {
		x, stream := manifold.Random(m, j.Seed), dense.NewStream(j.Seed, "scatter")
		stream.Jump(j.transport.Rank())
		noise := dense.Data(stream.Gaussian(m.Dims()))
		dense.Add(dense.Data(x), dense.Data(x), j.Spread/dense.Norm(noise), noise)
		j.instance.start = x
		return m.Project(x, x)
	}, nil
}

// measureRate compares the trace with the theorem of the paper's section 3.
func (j *job) measureRate() {
	g, spheres := j.network.Graph(), j.Rank
	if j.Manifold == "sphere" {
		spheres = 1
	}
	c := &results.Consensus{Sigma2T: 1 - gap(g, float64(*j.ConsensusSteps))}
	c.TheoremRate = 2 * c.Sigma2T
	c.TheoremT, _, _ = TheoremSteps(g, spheres)
	j.result.Summary.Consensus = c

	rate := func(from, to results.Row) float64 {
		return math.Pow(to[results.ConsensusError]/from[results.ConsensusError], 1/(to[results.Iteration]-from[results.Iteration]))
	}
	trace, last := j.result.Trace, 0
	for last+1 < len(trace) && trace[last+1][results.ConsensusError] > 1e-13 { // Below this is rounding.
		c.WorstRate = max(c.WorstRate, rate(trace[last], trace[last+1]))
		last++
	}
	if last > 0 {
		c.Rate = rate(trace[last/2], trace[last])
	} else if len(trace) < 2 {
		j.note("no rate was measured, since that takes two samples: see --report-every")
	}
}
