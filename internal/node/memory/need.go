package memory

import (
	"fmt"
	"math"
)

// Need is the memory, in bytes, that some work takes on one agent.
type Need struct {
	Whole float64 // which every agent holds, however many there are
	Share float64 // this agent's part of what the agents divide
}

// Values is the Need of so many float64 values.
func Values(whole, share float64) Need { return Need{8 * whole, 8 * share} }

// Bytes is all of it.
func (n Need) Bytes() float64 { return n.Whole + n.Share }

// Plus is the need of both at once.
func (n Need) Plus(other Need) Need { return Need{n.Whole + other.Whole, n.Share + other.Share} }

// Or is the need of one after the other.
func (n Need) Or(other Need) Need {
	if other.Bytes() > n.Bytes() {
		return other
	}
	return n
}

// Check is the package's Check for so many agents in this process, each with this need. Its advice names the
// placement that would fit, if there is one, and then smaller: a way to need less, such as "lower --rank".
func (n Need) Check(what string, agents int, smaller string) error {
	return check(what, n.Bytes()*float64(agents), func(p pool) string {
		return fmt.Sprintf("%s%s, or ask for more memory", n.placement(p, agents), smaller)
	})
}

// placement says where the agents would fit. Fewer agents on the same nodes hold the same shares between them,
// and only more nodes make those smaller.
func (n Need) placement(p pool, agents int) string {
	const margin = 0.9 // The room changes from run to run.
	room, sharing := margin*p.room, float64(p.ranks*agents)
	fewer := math.Floor(min((room-sharing*n.Share)/n.Whole, sharing-1))
	switch {
	case fewer >= 1 && agents > 1:
		return fmt.Sprintf("give --agents %.0f or less, ", fewer)
	case fewer >= 1:
		return fmt.Sprintf("lower the ranks on each node to %.0f or less (threads use the other cores), ", fewer)
	case n.Whole >= room:
		return fmt.Sprintf("more nodes would not help, since every agent holds %.3g GiB of that: ", n.Whole/gib)
	}
	// Each node may take as many ranks as leave half of its room for their shares.
	each := max(math.Floor(min(room/2/n.Whole, sharing)), 1)
	times := math.Ceil(sharing * n.Share / (room - each*n.Whole))
	return fmt.Sprintf("use %.0f times as many nodes, with at most %.0f of the ranks on each, ", max(times, 2), each)
}
