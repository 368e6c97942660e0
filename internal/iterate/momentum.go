package iterate

import (
	"slices"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
)

// depth is the number of past steps that the momentum draws on.
const depth = 12

// Momentum remembers the last steps and how the tracked gradient changed over
// each. It weights them by the two-loop recursion of L-BFGS, so a flat direction
// gets much momentum and a steep one none, with nothing to tune.
type Momentum struct {
	size           int
	steps, changes [depth][]float64 // newest first; allocated when first needed
	curvatures     [depth]float64   // ⟨step, change⟩; 0 from the first unused place on
	weights        [depth]float64
}

// NewMomentum returns a momentum with no past, for vectors of the given size.
func NewMomentum(size int) *Momentum { return &Momentum{size: size} }

// State is the storage of all that it remembers.
func (m *Momentum) State() [][]float64 {
	for k := range depth {
		if m.steps[k] == nil {
			m.steps[k], m.changes[k] = make([]float64, m.size), make([]float64, m.size)
		}
	}
	return slices.Concat(m.steps[:], m.changes[:], [][]float64{m.curvatures[:]})
}

// Drop forgets every step.
func (m *Momentum) Drop() { clear(m.curvatures[:]) }

// Remember adds a step of positive curvature, and forgets the oldest.
func (m *Momentum) Remember(step, change []float64, curvature float64) {
	push := func(list *[depth][]float64, newest []float64) {
		oldest := list[depth-1]
		copy(list[1:], list[:])
		list[0] = append(oldest[:0], newest...)
	}
	push(&m.steps, step)
	push(&m.changes, change)
	copy(m.curvatures[1:], m.curvatures[:])
	m.curvatures[0] = curvature
}

// RemoveExplained takes from a gradient the part that the past steps account for.
func (m *Momentum) RemoveExplained(gradient []float64) {
	for k := 0; k < depth && m.curvatures[k] > 0; k++ {
		m.weights[k] = kernel.Dot(m.steps[k], gradient) / m.curvatures[k]
		dense.Add(gradient, gradient, -m.weights[k], m.changes[k])
	}
}

// AddSteps adds the past steps to the direction made from what RemoveExplained left.
func (m *Momentum) AddSteps(direction []float64) {
	for k := depth - 1; k >= 0; k-- {
		if m.curvatures[k] > 0 {
			dense.Add(direction, direction, m.weights[k]-kernel.Dot(m.changes[k], direction)/m.curvatures[k], m.steps[k])
		}
	}
}
