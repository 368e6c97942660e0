package ratings

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/numeric/kernel"
)

// UsersAtOnce is the most users that share one pass over the items' factors.
const UsersAtOnce = 20

// Excluded is the score of an item that must not be offered.
var Excluded = math.Inf(-1)

// Catalogue is the items, which are one side of a model, laid out for scoring.
type Catalogue struct {
	model        *Model
	itemsAreRows bool
	rank         int
	items        []Line
	factors      []float64 // rank x items
	popularity   []float64 // of clicks; Excluded for an item without a training entry
	scores       []float64
}

// NewCatalogue returns the catalogue of the model's rows, or of its columns.
func NewCatalogue(m *Model, itemsAreRows bool) *Catalogue {
	_, rank := m.X.Dims()
	n, find := pick(itemsAreRows, len(m.RowOffsets), len(m.ColumnOffsets)), pick(itemsAreRows, m.Row, m.Column)
	c := &Catalogue{
		model: m, itemsAreRows: itemsAreRows, rank: rank, items: make([]Line, n),
		factors: make([]float64, rank*n), popularity: make([]float64, n), scores: make([]float64, UsersAtOnce*n),
	}
	for position := range n {
		item := find(position)
		c.items[position], c.popularity[position] = item, pick(item.Seen(), item.popularity, Excluded)
		for k, factor := range item.Factors {
			c.factors[k*n+position] = factor
		}
	}
	return c
}

// Scores returns each user's predictions for all items, until the next call. They are Unclipped, to tell apart those
// that clip to the top rating.
func (c *Catalogue) Scores(users []Line) (scores [][]float64) {
	const tieBreak = 1e-12 // Of items that the factors cannot tell apart, the more popular comes first.
	n, factors := len(c.items), make([]float64, len(users)*c.rank)
	for k, user := range users {
		copy(factors[k*c.rank:], user.Factors)
	}
	if n > 0 {
		kernel.MulAdd(c.scores[:len(users)*n], nil, 1, factors, c.factors, c.rank, n)
	}
	for k, user := range users {
		products := c.scores[k*n:][:n]
		if scores = append(scores, products); c.model.Implicit() {
			floats.AddScaled(products, pick(user.Seen(), tieBreak, 1), c.popularity)
			continue
		}
		for position, item := range c.items {
			switch {
			case !item.Seen():
				products[position] = Excluded
			case c.itemsAreRows:
				products[position] = c.model.Unclipped(item, user, products[position])
			default:
				products[position] = c.model.Unclipped(user, item, products[position])
			}
		}
	}
	return scores
}

// Popularity is the scores of a user of whom nothing is known, in a model of clicks.
func (c *Catalogue) Popularity() []float64 { return c.popularity }

// Top returns the positions of the highest scores, best first. Of equal ones the earlier comes first.
func Top(scores []float64, count int) (kept []int) {
	prune := func() {
		slices.SortStableFunc(kept, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
		kept = kept[:min(count, len(kept))]
	}
	bar := Excluded
	for position, score := range scores {
		if score > bar {
			if kept = append(kept, position); len(kept) == 2*count {
				prune()
				bar = scores[kept[count-1]]
			}
		}
	}
	prune()
	return kept
}
