package memory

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
