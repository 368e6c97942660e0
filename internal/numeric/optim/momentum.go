package optim

import (
	"slices"

	"dprg-mpi/internal/node/memory"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/kernel"
)

// Depth is the usual number of past steps that the momentum draws on.
const Depth = 12

// Momentum remembers the last steps and how the tracked gradient changed over
// each. It weights them by the two-loop recursion of L-BFGS, so a flat direction
// gets much momentum and a steep one none, with nothing to tune.
type Momentum struct {
	size, limit    int
	steps, changes [][]float64 // newest first; allocated when first needed
	curvatures     []float64   // ⟨step, change⟩; 0 from the first unused place on
	weights        []float64

	// On a divided x, the recursion runs on inner products ("vector-free" L-BFGS),
	// so that each of its loops takes one sum and not one for every step.
	slice   *Slice
	crosses []float64 // ⟨changes[j], steps[k]⟩ at j·depth + k, for j ≤ k
}

// Momentum returns one with no past and room for Depth or more steps, for this agent's rows of vectors with width
// values in a row. All agents make the same calls, and RemoveExplained must follow each Remember.
func (s *Slice) Momentum(width, depth int) *Momentum {
	m := &Momentum{
		size: s.Count * width, limit: depth, steps: make([][]float64, depth), changes: make([][]float64, depth),
		curvatures: make([]float64, depth), weights: make([]float64, depth),
	}
	if s.Divided() {
		m.slice, m.crosses = s, make([]float64, depth*depth)
	}
	return m
}

// Limit keeps no more than so many steps from now on, or as many as there is room for.
func (m *Momentum) Limit(steps int) {
	m.limit = min(steps, len(m.steps))
	clear(m.curvatures[m.limit:])
}

// State is the storage of the newest Depth steps.
func (m *Momentum) State() [][]float64 { return m.storage(0, Depth) }

// DeepState is the rest of the storage.
func (m *Momentum) DeepState() [][]float64 { return append(m.storage(Depth, len(m.steps)), m.crosses) }

// Parts is the storage of the steps in use, after that of their number. It allocates nothing.
func (m *Momentum) Parts() [][]float64 {
	n := m.count()
	return slices.Concat([][]float64{m.curvatures, m.crosses}, m.steps[:n], m.changes[:n])
}

// Restore reads the values of Parts from the head of a state, and returns the rest, unless the state is too short.
func (m *Momentum) Restore(state []float64) (rest []float64, ok bool) {
	copy(m.curvatures, state)
	for k := range m.count() {
		m.allocate(k)
	}
	return Fill(m.Parts(), state)
}

// Fill copies the head of a state into the parts in turn, and returns the rest, unless the state is too short.
func Fill(parts [][]float64, state []float64) (rest []float64, ok bool) {
	for _, part := range parts {
		if len(state) < len(part) {
			return nil, false
		}
		state = state[copy(part, state):]
	}
	return state, true
}

func (m *Momentum) storage(from, to int) [][]float64 {
	for k := from; k < to; k++ {
		m.allocate(k)
	}
	return slices.Concat(m.steps[from:to], m.changes[from:to], [][]float64{m.curvatures[from:to]})
}

func (m *Momentum) allocate(k int) {
	if m.steps[k] == nil {
		pair := memory.Make[float64](2 * m.size)
		m.steps[k], m.changes[k] = pair[:m.size], pair[m.size:]
	}
}

// Drop forgets every step.
func (m *Momentum) Drop() { clear(m.curvatures) }

// Remember adds a step of positive curvature, and forgets the oldest.
func (m *Momentum) Remember(step, change []float64, curvature float64) {
	last := min(m.count(), m.limit-1)
	m.allocate(last)
	push := func(list [][]float64, newest []float64) {
		oldest := list[last]
		copy(list[1:], list[:last])
		list[0] = oldest
		copy(oldest, newest)
	}
	push(m.steps, step)
	push(m.changes, change)
	copy(m.curvatures[1:], m.curvatures[:last])
	m.curvatures[0] = curvature
	if m.slice != nil {
		copy(m.crosses[len(m.steps)+1:], m.crosses) // Every pair is one step older.
	}
}

func (m *Momentum) count() int {
	if k := slices.Index(m.curvatures, 0); k >= 0 {
		return k
	}
	return len(m.curvatures)
}

// RemoveExplained takes from a gradient the part that the past steps account for.
func (m *Momentum) RemoveExplained(gradient []float64) {
	n, depth := m.count(), len(m.steps)
	if m.slice == nil || n == 0 {
		for k := range n {
			m.weights[k] = kernel.Dot(m.steps[k], gradient) / m.curvatures[k]
			dense.Add(gradient, gradient, -m.weights[k], m.changes[k])
		}
		return
	}
	dots := m.slice.Dots(append(pairs(gradient, m.steps[:n]), pairs(m.changes[0], m.steps[:n])...)...)
	copy(m.crosses, dots[n:])
	for k := range n {
		for j := range k {
			dots[k] -= m.weights[j] * m.crosses[j*depth+k]
		}
		m.weights[k] = dots[k] / m.curvatures[k]
		dots[k] = -m.weights[k]
	}
	addAll(gradient, dots[:n], m.changes[:n])
}

// AddSteps adds the past steps to the direction made from what RemoveExplained left.
func (m *Momentum) AddSteps(direction []float64) {
	n, depth := m.count(), len(m.steps)
	if m.slice == nil || n == 0 {
		for k := n - 1; k >= 0; k-- {
			dense.Add(direction, direction, m.weights[k]-kernel.Dot(m.changes[k], direction)/m.curvatures[k], m.steps[k])
		}
		return
	}
	dots := m.slice.Dots(pairs(direction, m.changes[:n])...)
	for j := n - 1; j >= 0; j-- {
		for k := j + 1; k < n; k++ {
			dots[j] += dots[k] * m.crosses[j*depth+k]
		}
		dots[j] = m.weights[j] - dots[j]/m.curvatures[j]
	}
	addAll(direction, dots, m.steps[:n])
}

func pairs(one []float64, others [][]float64) (list [][]float64) {
	for _, other := range others {
		list = append(list, one, other)
	}
	return list
}

func addAll(dst, factors []float64, vectors [][]float64) {
	kernel.Combine(dst, append([]float64{1}, factors...), append([][]float64{dst}, vectors...))
}
