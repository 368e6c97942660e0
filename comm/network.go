package comm

// Network is one agent's view of the graph.
type Network struct {
	transport Transport
	parts     []float64
}
