package completion

import (
	"dprg-mpi/internal/cli/algorithm"
	"dprg-mpi/internal/eigen/pencil"
	"dprg-mpi/internal/lrmc/bayes"
	"dprg-mpi/internal/lrmc/spectral"
	"dprg-mpi/internal/node/memory"
)

// perRow is the values that a model keeps for each row: its counts, offset and group.
const perRow = 6

// Need adds the completion's own memory to the method's.
func (c *instance) Need(s algorithm.Size, method memory.Need) memory.Need {
	columns, entries := len(c.columns.Start)-1, len(c.columns.Value)
	model := memory.Values(perRow*float64(s.Dim), 0)
	learner := bayes.Need(s.Dim, columns, entries, s.Rank, c.Network)
	if c.Plan.Algorithm == algorithm.VB {
		return model.Plus(learner.Or(s.Whole(1))) // The stored x has the full rank.
	}
	if c.options.ridge(&c.Asked) == nil || c.options.Starts > 1 { // Fits of their own choose the ridge or the start.
		method = method.Or(learner.Plus(algorithm.Accelerated.Need(c.Plan, s)))
	}
	// The objective keeps V and a second copy of the entries' rows. The last gradient and the scores take two points.
	objective := s.Divided(c.Plan, 1).Plus(memory.Values(0, float64(columns*(s.Rank+3)+entries/2)))
	start := spectral.Need(s.Dim, columns, s.Rank, c.Network.Size())
	return model.Plus(objective).Plus(start.Or(method.Plus(s.Whole(2))))
}

// Need adds the matrix of clicks and the model to the method's memory.
func (c *implicit) Need(s algorithm.Size, method memory.Need) memory.Need {
	if c.Plan.Algorithm.Name != algorithm.Spectral {
		kept, survey := pencil.SurveyNeed(s.Dim, s.Rank, c.Network.Size())
		method = kept.Plus(survey.Or(method))
	}
	columns, entries := len(c.columns.Start)-1, len(c.columns.Value)
	return method.Plus(s.Whole(1)).Plus(memory.Values(perRow*float64(s.Dim), float64(columns*s.Rank+2*entries)))
}
