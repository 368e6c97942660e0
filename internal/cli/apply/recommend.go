package apply

import (
	"cmp"
	"io"
	"slices"

	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/numeric/kernel"
)

// Recommend writes, for each first id of the source (a user), the top second ids (items)
// that the source does not pair it with, best first.
func Recommend(w io.Writer, r Request, top int) error {
	if r.wantsNPY() {
		return fault.Input("--out %s: recommendations have ids, so they are written as CSV: name a .csv file", r.Out)
	}
	c, err := r.openCompletion("recommend")
	if err != nil {
		return err
	}
	users, err := r.readKnown(c)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(users.positions, func(position int) bool { return position >= 0 }) {
		return fault.Input("%s: the model in %s has none of the ids in the second field: "+
			"give the fields the same way round as in training, or name them with --columns", r.Source.Path, r.Model)
	}

	r.Log.Phase("ranking")
	items, table, unseen := newCatalogue(c), newPredictions(w), 0
	for first := 0; first < len(users.lines); first += usersAtOnce {
		r.Log.Advance(first, len(users.lines))
		block := users.lines[first:min(first+usersAtOnce, len(users.lines))]
		for k, products := range items.multiply(block) {
			rated, _ := users.entries(first + k)
			for _, item := range items.best(block[k], products, rated, top) {
				if err := table.add(users.firstIDs[first+k], c.second.ids[item.position], c.Clip(item.score)); err != nil {
					return err
				}
			}
			if !block[k].Seen() {
				unseen++
			}
		}
	}
	if unseen > 0 {
		r.Log.Printf("  new ids without an entry that the model can use, ranked by the offsets alone: %d", unseen)
	}
	return table.close()
}

// usersAtOnce is how many share one pass over the items' factors.
const usersAtOnce = 20

// catalogue is the model's second ids, laid out for scoring.
type catalogue struct {
	*completion
	rank     int
	lines    []ratings.Line
	factors  []float64 // rank x items
	products []float64
	rated    []bool
}

func newCatalogue(c *completion) *catalogue {
	_, rank := c.X.Dims()
	n := len(c.second.ids)
	items := &catalogue{
		completion: c, rank: rank, factors: make([]float64, rank*n),
		products: make([]float64, usersAtOnce*n), rated: make([]bool, n),
	}
	for position := range n {
		items.lines = append(items.lines, c.second.line(position))
		for k, factor := range items.lines[position].Factors {
			items.factors[k*n+position] = factor
		}
	}
	return items
}

// multiply returns each user's products with all items, until the next call.
func (c *catalogue) multiply(users []ratings.Line) [][]float64 {
	factors, products := make([]float64, len(users)*c.rank), c.products[:len(users)*len(c.lines)]
	for k, user := range users {
		copy(factors[k*c.rank:], user.Factors)
	}
	kernel.MulAdd(products, nil, 1, factors, c.factors, c.rank, len(c.lines))
	return slices.Collect(slices.Chunk(products, len(c.lines)))
}

// candidate is an item with its prediction. That is unclipped, to tell apart those that clip to the top rating.
type candidate struct {
	position int
	score    float64
}

// best returns the top items of a user. Items without a training entry are never offered.
func (c *catalogue) best(user ratings.Line, products []float64, rated []int, top int) (kept []candidate) {
	clear(c.rated)
	for _, position := range rated {
		if position >= 0 {
			c.rated[position] = true
		}
	}
	pruned := false
	prune := func() {
		slices.SortStableFunc(kept, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
		kept, pruned = kept[:min(top, len(kept))], true
	}
	for position, item := range c.lines {
		if c.rated[position] || !item.Seen() {
			continue
		}
		row, column := c.oriented(user, item)
		if score := c.Unclipped(row, column, products[position]); !pruned || score > kept[top-1].score {
			if kept = append(kept, candidate{position, score}); len(kept) == 2*top {
				prune()
			}
		}
	}
	prune()
	return kept
}
