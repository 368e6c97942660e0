package eigen

import (
	"slices"

	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/numeric/dense"
	"dprg-mpi/internal/store/results"
	"dprg-mpi/spmd"
)

// blockValues is about how many scores agent 0 holds at a time beyond its own.
var blockValues = 1 << 18

// score leaves the rows' scores for the result.
func (e *instance) score() error {
	if e.status() == spmd.Interrupted {
		return nil // There may be little time left, and the resumed run writes them.
	}
	e.Log.Phase("scoring the rows")
	own, err := e.project(dense.Data(e.Result.X))
	if err == nil {
		e.Result.Scores = e.arrange(own)
	}
	return err
}

// arrange says who writes the scores. Those of an {agent} file stay with their agent, as its rows did.
func (e *instance) arrange(own []float64) *results.Scores {
	shape, t := e.shape, e.Transport
	mine := scoreBlock{shape.Positions, results.ScoreBlock{Values: own, Labels: shape.Labels}}
	scores := &results.Scores{Rows: shape.TotalRows, Rank: e.rank, LabelName: shape.LabelName, Agent: t.Rank()}
	if shape.Private {
		scores.Rows, scores.Agents, scores.Labelled = shape.Rows, t.Size(), shape.Labels != nil
		scores.Blocks = func(take func(results.ScoreBlock)) { take(mine.ScoreBlock) }
		return scores
	}
	scores.Labelled = collective.Total(t, len(shape.Labels)) > 0
	if e.features != nil { // Every agent has all scores, and agent 0 their labels.
		scores.Blocks = func(take func(results.ScoreBlock)) {
			if t.Rank() == 0 {
				take(mine.ScoreBlock)
			}
		}
		return scores
	}
	scores.Blocks = func(take func(results.ScoreBlock)) {
		height := max(blockValues/e.rank, 1)
		for first := 0; first < shape.TotalRows; first += height {
			end := min(first+height, shape.TotalRows)
			if parts := collective.Gather(t, mine.between(first, end, e.rank)); parts != nil {
				take(merge(parts, first, end, scores))
			}
		}
	}
	return scores
}

// scoreBlock is some rows' scores, with their ascending places in the file.
type scoreBlock struct {
	Positions []int
	results.ScoreBlock
}

// between returns the rows whose places are from first up to end.
func (b scoreBlock) between(first, end, r int) scoreBlock {
	from, _ := slices.BinarySearch(b.Positions, first)
	to, _ := slices.BinarySearch(b.Positions, end)
	b.Positions, b.Values = b.Positions[from:to], b.Values[from*r:to*r]
	if b.Labels != nil {
		b.Labels = b.Labels[from:to]
	}
	return b
}

// merge puts the agents' parts of the rows from first up to end in order.
func merge(parts []scoreBlock, first, end int, scores *results.Scores) results.ScoreBlock {
	r := scores.Rank
	whole := results.ScoreBlock{Values: make([]float64, (end-first)*r)}
	if scores.Labelled {
		whole.Labels = make([]string, end-first)
	}
	for _, part := range parts {
		for k, position := range part.Positions {
			copy(whole.Values[(position-first)*r:], part.Values[k*r:][:r])
			if scores.Labelled {
				whole.Labels[position-first] = part.Labels[k]
			}
		}
	}
	return whole
}
