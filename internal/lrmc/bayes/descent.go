package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/numeric/optim"
)

// descent minimizes the objective of one stage over x, by preconditioned L-BFGS with backtracking.
// Its vectors have the slice's rows.
type descent struct {
	*data
	momentum *optim.Momentum
	blocks   *blocks // nil while the preconditioner is a diagonal

	last, direction []float64 // the gradient at the estimate, and what to subtract from its x
	work            []float64
	fraction        float64 // of the direction, for the next trial; 0 to evaluate x under new ridges
	slope           float64 // along the direction: twice the decrease that L-BFGS expects
	gain            float64 // the factor on the preconditioner
	steps           int     // of this stage
}

func newDescent(d *data) *descent {
	size := d.slice.Count * d.width
	return &descent{
		data: d, momentum: d.slice.Momentum(d.width, optim.Depth), gain: 1,
		last: make([]float64, size), direction: make([]float64, size), work: make([]float64, size),
	}
}

// reset begins a stage, whose first pass is at x.
func (s *descent) reset() {
	s.fraction, s.gain, s.steps = 0, 1, 0
	clear(s.direction)
	s.momentum.Drop()
	if s.blocks != nil {
		s.blocks.life = 0
	}
}

// step makes one pass at a trial point, and reports whether e has moved there.
func (s *descent) step(e *estimate) (accepted bool) {
	const shortest = 1e-3
	dense.Add(s.own(s.x), e.x, -s.fraction, s.direction)
	slack := s.blocks.slackIfDue()
	objective, misfit := s.evaluate(e, slack)
	if slack != nil {
		s.blocks.sum(e)
	}
	switch {
	case s.fraction == 0 || s.descended(e.objective, objective):
		e.objective, e.misfit = objective, misfit
		s.accept(e)
		return true
	case s.fraction > shortest:
		s.fraction /= 4
	default: // The past steps mislead, or only rounding is left. Three such failures end a stage.
		s.fraction, s.gain, s.steps = 0, s.gain/2, s.steps+longestStage/3
		s.momentum.Drop()
	}
	return false
}

// descended is Armijo's condition. Where rounding hides the change of the objective, the slopes decide.
func (s *descent) descended(before, after float64) bool {
	if math.Abs(after-before) < 1e-14*math.Sqrt(before*s.energy) {
		return s.slice.Dots(s.own(s.gradient), s.direction)[0] > -s.slope
	}
	return after <= before-1e-4*s.fraction*s.slope
}

// accept moves e to the trial, and sets the next direction.
func (s *descent) accept(e *estimate) {
	if s.fraction > 0 {
		s.learn(e)
		if s.steps++; s.blocks != nil {
			s.blocks.life--
		}
	}
	copy(e.x, s.own(s.x))
	copy(s.last, s.own(s.gradient))
	copy(s.direction, s.last)
	s.momentum.RemoveExplained(s.direction)
	s.precondition(s.direction, e)
	floats.Scale(s.gain, s.direction)
	s.momentum.AddSteps(s.direction)

	dots, weakest := s.slice.Dots(s.direction, s.last, s.last, s.last), e.weakest(s.data)
	s.fraction, s.slope, e.gradientNorm = 1, dots[0], math.Sqrt(dots[1])
	e.stationarity = math.Sqrt(math.Abs(s.slope) / s.entries / (weakest*weakest + e.noise))
}

// learn adds the step to the trial to the momentum, and adapts the gain. It destroys direction and last.
func (s *descent) learn(e *estimate) {
	step, change := s.direction, s.last
	floats.Scale(-s.fraction, step)
	dense.Add(change, s.own(s.gradient), -1, change)
	copy(s.work, change)
	s.precondition(s.work, e)
	dots := s.slice.Dots(step, change, s.work, change)
	if curvature, ratio := dots[0], dots[0]/dots[1]; curvature > 1e-280 && ratio > 0 && dense.Finite(ratio) {
		s.momentum.Remember(step, change, curvature)
		s.gain = ratio
	}
}

// precondition divides g by the blocks, or else by a diagonal that takes every column of V to be typical.
func (s *descent) precondition(g []float64, e *estimate) {
	if s.blocks != nil && s.blocks.factors != nil {
		s.blocks.divide(g)
		return
	}
	w, ridges := s.width, e.rowRidges(s.data)
	constant, perEntry := ridges[:w], ridges[w:]
	for k := range w {
		if k < s.rank {
			perEntry[k] += s.columnSquare(k).weighted
		} else {
			perEntry[k]++
		}
	}
	for i, count := range s.rowCounts {
		row := g[i*w:][:w]
		for k := range row {
			row[k] /= constant[k] + count*perEntry[k] + 1e-280
		}
	}
}

// useBlocks turns to the block preconditioner from the next pass on, if it has room.
func (s *descent) useBlocks() {
	if s.blocks == nil && blocksFit(s.slice.Rows, s.width) {
		s.blocks = &blocks{data: s.data}
	}
}
