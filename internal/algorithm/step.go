package algorithm

import "math"

// stepLimits is what the automatic step knows of one of the paper's methods.
type stepLimits struct {
	// stable is the αL at which it stops converging on a Euclidean quadratic, given the least eigenvalue of Wᵗ.
	stable func(least float64) float64
	// drift is how much faster than under DPRGT unlike agents part.
	drift float64
}

func trackingLimit(least float64) float64 { return (1 + least) * (1 + least) / 2 }
func extraLimit(least float64) float64    { return (5 + 3*least) / 4 }
func descentLimit(least float64) float64  { return 1 + least }

// step is the same on all agents. With L the largest curvature of any agent,
// it keeps within three limits: the method's stability, the pull of an agent's
// neighbours on it, and the spectral gap, past which unlike agents drift apart
// faster than they mix.
func (l stepLimits) step(p *Plan, a Agent) (float64, error) {
	lipschitz, unlikeness, err := a.Task.(Minimizer).Curvature()
	if err != nil {
		return 0, err
	}
	g := a.Network.Graph()
	t, pull, neighbours := float64(p.ConsensusSteps), 0.0, g.Neighbours(a.Network.Rank())
	for _, other := range neighbours {
		pull += t / float64(1+max(len(neighbours), len(g.Neighbours(other))))
	}
	if len(neighbours) == 0 {
		pull = 1
	}
	least, _ := g.Spectrum()
	inverse := []float64{max(
		lipschitz/(0.8*l.stable(min(math.Pow(least, t), 0))),
		lipschitz/(2*pull),
		max(l.drift*unlikeness, lipschitz/8)/Gap(g, p.ConsensusSteps),
	)}
	if a.Network.Max(inverse); inverse[0] == 0 {
		return 1, nil // All data is zero.
	}
	return 1 / inverse[0], nil
}
