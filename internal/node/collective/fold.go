package collective

import "dprg-mpi/comm"

// Fold combines the agents' values two at a time, those of lower ranks first, and gives all the result.
// Unlike in Merge, no agent holds more than two values, so it suits a combination that does not grow with them.
func Fold[T any](t comm.Transport, mine T, combine func(lower, higher T) T) T {
	me, n := t.Rank(), t.Size()
	for step := 1; step < n; step *= 2 {
		if me&step != 0 {
			t.Send(me-step, encode(mine))
			break
		}
		if me+step < n {
			mine = combine(mine, decode[T](t.Receive(me+step, nil)))
		}
	}
	return Announce(t, mine)
}

// Announce gives every agent the value of agent 0.
func Announce[T any](t comm.Transport, value T) T {
	if t.Rank() > 0 {
		return decode[T](t.Broadcast(nil))
	}
	if t.Size() > 1 {
		t.Broadcast(encode(value))
	}
	return value
}

// WithEach has this agent send to every other one and receive from it, in an order in which a Send may wait.
func WithEach(t comm.Transport, send, receive func(peer int)) {
	n, me := t.Size(), t.Rank()
	for round := range n {
		switch peer := (round - me + n) % n; {
		case me < peer:
			send(peer)
			receive(peer)
		case me > peer:
			receive(peer)
			send(peer)
		}
	}
}

// AllToAll sends out[k] to agent k, and returns what came from each agent.
func AllToAll[T any](t comm.Transport, out []T) []T {
	in := make([]T, len(out))
	in[t.Rank()] = out[t.Rank()]
	WithEach(t, func(peer int) { t.Send(peer, encode(out[peer])) },
		func(peer int) { in[peer] = decode[T](t.Receive(peer, nil)) })
	return in
}
