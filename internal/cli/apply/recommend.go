package apply

import (
	"io"
	"slices"

	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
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
	items, table, unseen := ratings.NewCatalogue(c.Model, c.transposed), newPredictions(w), 0
	for first := 0; first < len(users.lines); first += ratings.UsersAtOnce {
		r.Log.Advance(first, len(users.lines))
		block := users.lines[first:min(first+ratings.UsersAtOnce, len(users.lines))]
		for k, scores := range items.Scores(block) {
			rated, _ := users.entries(first + k)
			for _, item := range rated {
				if item >= 0 {
					scores[item] = ratings.Excluded
				}
			}
			for _, item := range ratings.Top(scores, top) {
				if err := table.add(users.firstIDs[first+k], c.second.ids[item], c.Answer(scores[item])); err != nil {
					return err
				}
			}
			if !block[k].Seen() {
				unseen++
			}
		}
	}
	fallback := "popularity"
	if !c.Implicit() {
		fallback = "the offsets alone"
		r.Log.Printf("  ranked by the predicted value, which says nothing of what users choose; " +
			"to recommend that, train with --implicit")
	}
	if unseen > 0 {
		r.Log.Printf("  new ids without an entry that the model can use, ranked by %s: %d", fallback, unseen)
	}
	return table.close()
}
