package comm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Mix replaces values by Σ_j W^t_ij values_j, in t rounds. Unless it is nil,
// meanwhile runs during the first round; it must not use values or the network.
func (n *Network) Mix(values []float64, t int, meanwhile func()) {
	n.load(values)
	for range t {
		n.gossip(len(values), 0, 1, meanwhile)
		n.message, n.mixed = n.mixed, n.message
		meanwhile = nil
	}
	copy(values, n.message)
}

// Accelerate mixes values by the Chebyshev polynomial in W of the given degree,
// which keeps the mean and shrinks disagreement most for its rounds.
//
// The last `shared` values are not mixed but replaced by their maxima over all
// agents, which lets the agents take a decision together. That takes as many
// rounds as the graph's diameter; those beyond the degree carry nothing else.
func (n *Network) Accelerate(values []float64, shared, degree int) {
	length := len(values) - shared
	centre, radius := n.graph.interval()
	n.load(values)
	resize(&n.older, len(n.message))
	omega := 1.0
	for k := range degree {
		n.gossip(length, centre, omega/(1-centre), nil)
		if k == 0 {
			omega = 2
		} else {
			floats.AddScaled(n.mixed[:length], 1-omega, n.older[:length])
		}
		omega = 1 / (1 - radius*radius*omega/4)
		n.older, n.message, n.mixed = n.message, n.mixed, n.older
	}
	copy(values, n.message)
	if shared == 0 {
		return
	}
	n.load(values[length:])
	for k := degree; k < n.graph.diameter; k++ {
		n.gossip(0, 0, 1, nil)
		n.message, n.mixed = n.mixed, n.message
	}
	copy(values[length:], n.message)
}

// Degree returns the least degree at which Accelerate multiplies disagreement by
// at most shrink, which lies between 0 and 1.
func (n *Network) Degree(shrink float64) int {
	_, radius := n.graph.interval()
	return max(1, int(math.Ceil(math.Acosh(1/shrink)/math.Acosh(1/radius))))
}

// interval describes (W − centre·I)/(1 − centre), whose eigenvalues other than 1
// lie within ±radius.
func (g *Graph) interval() (centre, radius float64) {
	centre = (g.second + g.least) / 2
	return centre, (g.second - centre) / (1 - centre)
}

// load makes values the next message, with one more place for the halt request.
func (n *Network) load(values []float64) {
	copy(resize(&n.message, len(values)+1), values)
	resize(&n.mixed, len(n.message))
}

// gossip is one round with all neighbours. It sets the first length places of
// mixed to scale·(W − shift·I)·message, and the rest to the largest value heard.
func (n *Network) gossip(length int, shift, scale float64, meanwhile func()) {
	last := len(n.message) - 1
	n.message[last] = -n.haltAt
	inbox := n.exchange(n.message, n.neighbours, n.neighbours, meanwhile)
	floats.ScaleTo(n.mixed[:length], scale*(n.self-shift), n.message[:length])
	copy(n.mixed[length:], n.message[length:])
	for k, theirs := range inbox {
		floats.AddScaled(n.mixed[:length], scale*n.weights[k], theirs[:length])
		Max.apply(n.mixed[length:], theirs[length:])
	}
	n.haltAt = -n.mixed[last]
	if len(inbox) > 0 {
		n.traffic.Rounds++
		n.gossips++
	}
}
