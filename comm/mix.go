package comm

import (
	"math"

	"dprg-mpi/internal/numeric/kernel"
)

// Mix replaces values by Σ_j W^t_ij values_j, in t rounds. Unless it is nil,
// meanwhile runs during the first round; it must not use values or the network.
func (n *Network) Mix(values []float64, t int, meanwhile func()) {
	for range t {
		n.load(values)
		n.gossip(values, 0, 1, 0, meanwhile)
		meanwhile = nil
	}
}

// Accelerate mixes values by the Chebyshev polynomial in W of the given degree,
// which keeps the mean and shrinks disagreement most for its rounds.
//
// The last `shared` values are not mixed but replaced by their maxima over all
// agents, which lets the agents take a decision together. That takes as many
// rounds as the graph's diameter; those beyond the degree carry nothing else.
func (n *Network) Accelerate(values []float64, shared, degree int) {
	mixed, agreed := values[:len(values)-shared], values[len(values)-shared:]
	centre, radius := n.graph.interval()
	omega := 1.0
	for k := range degree {
		n.message, n.older = n.older, n.message
		n.load(values)
		copy(agreed, n.gossip(mixed, centre, omega/(1-centre), 1-omega, nil))
		if k == 0 {
			omega = 2
		}
		omega = 1 / (1 - radius*radius*omega/4)
	}
	for k := degree; k < n.graph.diameter && shared > 0; k++ {
		n.load(agreed)
		copy(agreed, n.gossip(nil, 0, 1, 0, nil))
	}
}

// Degree returns the least degree at which Accelerate multiplies disagreement by
// at most shrink, which lies between 0 and 1.
func (n *Network) Degree(shrink float64) int { return n.graph.degree(shrink) }

func (g *Graph) degree(shrink float64) int {
	_, radius := g.interval()
	return max(1, int(math.Ceil(math.Acosh(1/shrink)/math.Acosh(1/radius))))
}

// interval describes (W − centre·I)/(1 − centre), whose eigenvalues other than 1
// lie within ±radius.
func (g *Graph) interval() (centre, radius float64) {
	centre = (g.second + g.least) / 2
	return centre, (g.second - centre) / (1 - centre)
}

// load makes values, and the request to halt, the next message.
func (n *Network) load(values []float64) {
	n.message = append(append(n.message[:0], values...), -n.haltAt)
}

// gossip is one round with all neighbours. It sets dst to the head of
// scale·(W − shift·I)·message + keep·older, and returns the maxima of the rest.
func (n *Network) gossip(dst []float64, shift, scale, keep float64, meanwhile func()) []float64 {
	length := len(dst)
	inbox := n.exchange(n.message, n.neighbours, n.room(len(n.neighbours), len(n.message)), n.neighbours, meanwhile)
	n.factors, n.terms = append(n.factors[:0], scale*(n.self-shift)), append(n.terms[:0], n.message[:length])
	rest := n.message[length:]
	for k, theirs := range inbox {
		n.factors, n.terms = append(n.factors, scale*n.weights[k]), append(n.terms, theirs[:length])
		Max.apply(rest, theirs[length:])
	}
	if keep != 0 {
		n.factors, n.terms = append(n.factors, keep), append(n.terms, n.older[:length])
	}
	kernel.Combine(dst, n.factors, n.terms)
	n.haltAt = -rest[len(rest)-1]
	if len(inbox) > 0 {
		n.traffic.Rounds++
		n.gossips++
	}
	return rest
}
