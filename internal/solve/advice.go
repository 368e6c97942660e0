package solve

import (
	"dprg-mpi/spmd"
)

// advise says why a run did not converge, and what to try.
func (j *job) advise(state *spmd.State) {
	switch state.Status {
	case spmd.Interrupted:
		if j.Out == "" {
			j.note("stopped by a signal; without --out there is no checkpoint")
		} else {
			j.note("stopped by a signal: repeat the command with --resume to continue")
		}
	case spmd.IterationLimit, spmd.Diverged:
		j.note("not converged (stationarity %.1e, disagreement %.1e, --tol %g): %s",
			state.Sample.Stationarity, state.Sample.Disagreement, j.Tol, j.likelyCause(state))
	}
}

func (j *job) likelyCause(state *spmd.State) string {
	sample, stuck := state.Sample, state.Status == spmd.Diverged
	switch {
	case j.Problem == Consensus && sample.Disagreement > 0.1:
		return "the agents may be wound around the manifold: lower --spread, or raise --consensus-steps or --max-iter"
	case j.Problem == Consensus:
		return "the graph mixes slowly: raise --consensus-steps or --max-iter"
	case max(sample.Stationarity, sample.Disagreement) < 1e-12:
		return "rounding allows no better: raise --tol"
	case j.Algorithm == accelerated && j.ConsensusSteps != nil:
		return "the mixing may be too weak: leave out --consensus-steps, or raise --max-iter"
	case j.Algorithm == accelerated && *j.Step != 1:
		return "dprgt-acc scales its own steps: leave out --step, or raise --max-iter"
	case j.Algorithm != accelerated && (stuck || sample.Disagreement > 0.1):
		return "the step is probably too long for this graph: lower --step, or use --algorithm dprgt-acc"
	case !algorithms[j.Algorithm].exact:
		return j.Algorithm + " nears a solution only as its step vanishes: raise --tol, or use --algorithm dprgt-acc"
	case j.Algorithm != accelerated:
		return "raise --max-iter, try another --step, or use --algorithm dprgt-acc"
	case state.Iteration < 100:
		return "it was stopped early: raise --max-iter"
	case j.Problem == LRMC:
		return "the observations may not determine a matrix of this rank: use --ridge auto or a larger ridge, lower --rank, or raise --max-iter"
	}
	return "the eigenvalues at this rank may be nearly equal, or the data or B ill-conditioned: change --rank, or raise --tol or --max-iter"
}
