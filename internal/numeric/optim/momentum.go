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
}

// NewMomentum returns a momentum with no past, for vectors of the given size.
func NewMomentum(size int) *Momentum { return NewDeepMomentum(size, Depth) }

// NewDeepMomentum returns one with room for Depth or more steps.
func NewDeepMomentum(size, depth int) *Momentum {
	return &Momentum{size, depth, make([][]float64, depth), make([][]float64, depth), make([]float64, depth),
		make([]float64, depth)}
}

// Limit keeps no more than so many steps from now on, or as many as there is room for.
func (m *Momentum) Limit(steps int) {
	m.limit = min(steps, len(m.steps))
	clear(m.curvatures[m.limit:])
}

// State is the storage of the newest Depth steps.
func (m *Momentum) State() [][]float64 { return m.storage(0, Depth) }

// DeepState is the storage of the others.
func (m *Momentum) DeepState() [][]float64 { return m.storage(Depth, len(m.steps)) }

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
}

func (m *Momentum) count() int {
	if k := slices.Index(m.curvatures, 0); k >= 0 {
		return k
	}
	return len(m.curvatures)
}

// RemoveExplained takes from a gradient the part that the past steps account for.
func (m *Momentum) RemoveExplained(gradient []float64) {
	for k := range m.count() {
		m.weights[k] = kernel.Dot(m.steps[k], gradient) / m.curvatures[k]
		dense.Add(gradient, gradient, -m.weights[k], m.changes[k])
	}
}

// AddSteps adds the past steps to the direction made from what RemoveExplained left.
func (m *Momentum) AddSteps(direction []float64) {
	for k := m.count() - 1; k >= 0; k-- {
		dense.Add(direction, direction, m.weights[k]-kernel.Dot(m.changes[k], direction)/m.curvatures[k], m.steps[k])
	}
}
