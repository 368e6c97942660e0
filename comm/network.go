package comm

import (
	"math"
	"time"

	"dprg-mpi/internal/message/fault"
)

// Network is one agent's view of the graph. All agents must make the same calls
// in the same order, with values of the same length.
type Network struct {
	transport Transport
	graph     *Graph

	neighbours []int
	weights    []float64 // W_ij for each neighbour j
	self       float64   // W_ii

	traffic Traffic
	gossips int64   // rounds in which all neighbours exchanged
	haltAt  float64 // the count of gossips from which Halted holds

	meanwhile, timedMeanwhile func()

	// The sum in progress has, in each stride of work, first what is summed and then what takes maxima.
	work, buffer   []float64 // work is buffer, or the caller's own values
	summed, stride int
	seats          [mostHubs + 1]*seat // by the number of hubs

	direct                         [1][]float64
	inbox, terms                   [][]float64
	message, older, factors, parts []float64
}

// Traffic is what one agent has done along the edges.
type Traffic struct {
	Rounds  int64         // alike for all agents; a sum counts the exchanges that must follow one another
	Bytes   int64         // sent by this agent
	Waiting time.Duration // spent in exchanges, less the work that they overlapped
}

// NewNetwork places the transport's agent in the graph. Every agent calls it, since MPI is told the graph too.
func NewNetwork(t Transport, g *Graph) (*Network, error) {
	if t.Size() != g.Agents() {
		return nil, fault.Input("the graph has %d agents but %d are running", g.Agents(), t.Size())
	}
	me := t.Rank()
	if joiner, ok := t.(interface{ Join(neighbours []int) }); ok {
		joiner.Join(g.neighbours[me])
	}
	n := &Network{transport: t, graph: g, neighbours: g.neighbours[me], self: 1, haltAt: math.Inf(1)}
	n.inbox = make([][]float64, len(n.neighbours))
	n.timedMeanwhile = func() {
		began := time.Now()
		n.meanwhile()
		n.traffic.Waiting -= time.Since(began)
	}
	for _, j := range n.neighbours {
		n.weights = append(n.weights, g.weight(me, j))
		n.self -= g.weight(me, j)
	}
	return n, nil
}

// Rank is this agent's number, from 0.
func (n *Network) Rank() int { return n.transport.Rank() }

// Size is the number of agents.
func (n *Network) Size() int { return n.transport.Size() }

// Graph is the graph that the agents talk along.
func (n *Network) Graph() *Graph { return n.graph }

// Traffic returns the totals since NewNetwork.
func (n *Network) Traffic() Traffic { return n.traffic }

// RequestHalt asks all agents to halt. The request rides on the messages of
// mixing and of sums, so any one agent can make it, and no collective is needed.
func (n *Network) RequestHalt() {
	n.haltAt = min(n.haltAt, float64(n.gossips+int64(n.graph.diameter)))
}

// Halted reports whether a request to halt has had time to reach every agent.
// It turns true for all of them after the same call of Mix, Accelerate, Mean, Sum or Max.
func (n *Network) Halted() bool { return float64(n.gossips) >= n.haltAt }

// room returns buffers for so many messages, valid until the next call.
func (n *Network) room(messages, length int) [][]float64 {
	inbox := n.inbox[:messages]
	for k := range inbox {
		resize(&inbox[k], length)
	}
	return inbox
}

// exchange is the only way onto the edges. It returns inbox, filled by the agents in from.
func (n *Network) exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func()) [][]float64 {
	if len(to)+len(from) == 0 && meanwhile == nil {
		return inbox
	}
	if n.meanwhile = meanwhile; meanwhile != nil {
		meanwhile = n.timedMeanwhile
	}
	began := time.Now()
	n.transport.Exchange(message, to, inbox, from, meanwhile)
	n.traffic.Waiting += time.Since(began)
	n.traffic.Bytes += int64(8 * len(message) * len(to))
	return inbox
}
