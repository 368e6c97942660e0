package apply

import (
	"math"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/cli/solvekit"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/lrmc/clicks"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// known is the entries of a file, by the ids of its first field, and what the model makes of those ids.
type known struct {
	firstIDs, secondIDs []string
	start               []int   // first id k has the entries from start[k] up to start[k+1]
	second              []int32 // an entry's place in secondIDs
	values              []float64

	positions []int          // of secondIDs in the model, or -1
	lines     []ratings.Line // of firstIDs
	strangers bool           // the first ids only look like the model's
}

// readKnown reads the source, and folds in the first ids that the model has not seen.
func (r *Request) readKnown(c *completion) (k *known, err error) {
	r.inherit(c.summary, append(r.readingFlags(), solvekit.LayoutFlag(&r.Source)))
	source := r.Source
	source.Transpose = true // The entries then come grouped by their first id.
	source.Implicit = c.Implicit()
	var data *shard.Ratings
	var report shard.Report
	if err := comm.RunLocal(1, func(t comm.Transport) (err error) {
		data, report, err = shard.Entries(t, source)
		return err
	}); err != nil {
		return nil, err
	}
	r.Log.Read(phrase.Printable(source.Path)+": "+phrase.Count(report.Entries, "entry", "entries"), report.Notices...)

	if c.Implicit() {
		data.Index, data.Value = clicks.Keep(data.Start, data.Index, data.Value)
	}
	if c.Log1p != nil && slices.ContainsFunc(data.Value, func(value float64) bool { return value <= -1 }) {
		return nil, fault.Input("%s has the value %g, and a model of --log1p needs values above -1: "+
			"correct it, or name it with --missing", source.Path, slices.Min(data.Value))
	}
	k = &known{firstIDs: data.ColIDs, secondIDs: data.RowIDs, start: data.Start, second: data.Index, values: data.Value}
	for _, id := range k.secondIDs {
		k.positions = append(k.positions, c.second.position(id))
	}
	for _, id := range k.firstIDs {
		k.lines = append(k.lines, c.first.find(id))
	}
	// The rows of a matrix are often only numbered, and row 7 of another file is not training's row 7.
	if k.strangers = report.Matrix && k.contradicts(c); k.strangers {
		r.Log.Printf("  the rows are not those that training had under the same ids or numbers, so all are taken as new")
		clear(k.lines)
	}
	r.Log.Phase("fitting the new ids")
	if folded := k.foldIn(c); folded > 0 {
		r.Log.Printf("  ids that training did not have, fitted to their entries: %d", folded)
	}
	return k, nil
}

// entries returns the model's positions of the second ids that first id number line has, and their values.
func (k *known) entries(line int) (positions []int, values []float64) {
	for _, second := range k.second[k.start[line]:k.start[line+1]] {
		positions = append(positions, k.positions[second])
	}
	return positions, k.values[k.start[line]:k.start[line+1]]
}

// contradicts reports whether the entries are much further from the model than training's were.
func (k *known) contradicts(c *completion) bool {
	var misfit, energy, count float64
	for n, line := range k.lines {
		positions, values := k.entries(n)
		if c.Implicit() && line.Seen() && line.Clicks() != len(positions) {
			return true
		}
		for e, position := range positions {
			if other := c.second.line(position); line.Seen() && other.Seen() {
				miss := c.predict(line, other) - values[e]
				misfit, energy, count = misfit+miss*miss, energy+values[e]*values[e], count+1
			}
		}
	}
	trained := c.summary.TrainRMSE
	return trained != nil && math.Sqrt(misfit/count) > 1.25**trained+1e-6*math.Sqrt(energy/count)
}

func (k *known) foldIn(c *completion) (folded int) {
	for n := range k.lines {
		if k.lines[n].Seen() {
			continue
		}
		if k.lines[n] = c.first.fold(k.entries(n)); k.lines[n].Seen() {
			folded++
		}
	}
	return folded
}
