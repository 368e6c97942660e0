package dprgt

import (
	"slices"

	"dprg-mpi/internal/dense"
	"dprg-mpi/internal/kernel"
)

// depth is the number of past steps that the momentum draws on.
const depth = 12

// momentum remembers the last steps and how the tracked gradient changed over
// each. It weights them by the two-loop recursion of L-BFGS, so a flat direction
// gets much momentum and a steep one none, with nothing to tune.
type momentum struct {
	size           int
	steps, changes [depth][]float64 // newest first; allocated when first needed
	curvatures     [depth]float64   // ⟨step, change⟩; 0 from the first unused place on
	weights        [depth]float64
}

func (m *momentum) state() [][]float64 {
	for k := range depth {
		if m.steps[k] == nil {
			m.steps[k], m.changes[k] = make([]float64, m.size), make([]float64, m.size)
		}
	}
	return slices.Concat(m.steps[:], m.changes[:], [][]float64{m.curvatures[:]})
}

func (m *momentum) drop() { clear(m.curvatures[:]) }

// remember adds a step of positive curvature, and forgets the oldest.
func (m *momentum) remember(step, change []float64, curvature float64) {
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

// strip removes from a gradient the part that the past steps account for.
func (m *momentum) strip(gradient []float64) {
	for k := 0; k < depth && m.curvatures[k] > 0; k++ {
		m.weights[k] = kernel.Dot(m.steps[k], gradient) / m.curvatures[k]
		dense.Add(gradient, gradient, -m.weights[k], m.changes[k])
	}
}

// add adds the past steps to the direction made from a stripped gradient.
func (m *momentum) add(direction []float64) {
	for k := depth - 1; k >= 0; k-- {
		if m.curvatures[k] > 0 {
			dense.Add(direction, direction, m.weights[k]-kernel.Dot(m.changes[k], direction)/m.curvatures[k], m.steps[k])
		}
	}
}
