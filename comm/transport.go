package comm

// Op is the way Reduce combines the agents' values.
type Op int

// The operations of Reduce.
const (
	Sum Op = iota
	Max
)

// Transport is one agent's connection to the others. RunLocal and mpi.Run
// provide one, to be used only by the goroutine that received it.
//
// No method returns an error. When any agent fails, a call that would wait for
// it does not return, and the function that started the agents reports the
// cause. Messages between two agents arrive in the order they were sent.
type Transport interface {
	// Rank is this agent's number, from 0.
	Rank() int
	// Size is the number of agents.
	Size() int

	// Exchange sends message to every agent in to, and fills inbox[k] with a
	// message of the same length from agent from[k]. Unless it is nil,
	// meanwhile runs while the messages travel; it must leave them alone.
	Exchange(message []float64, to []int, inbox [][]float64, from []int, meanwhile func())

	// Send hands data to one other agent, and may wait for its Receive. The
	// caller can reuse data afterwards.
	Send(to int, data []byte)
	// Receive returns the next Send from an agent, in buffer if it has room.
	Receive(from int, buffer []byte) []byte

	// The rest are collectives: every agent calls them, in the same order.

	// Reduce replaces values by their sum or maximum over the agents. The order
	// of a sum is unspecified; Total gives the same bits on every transport.
	Reduce(values []float64, op Op)
	// Broadcast returns agent 0's data.
	Broadcast(data []byte) []byte
	// Gather returns every agent's data, by rank, to agent 0, and nil to the rest.
	Gather(data []byte) [][]byte
	// Sync returns once every agent has reached it. Call it after work that can
	// fail on some agents only: the job then ends at once and in good order,
	// with the error of the lowest rank.
	Sync()
}
