package apply

import (
	"io"

	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/lrmc/ratings"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// Impute writes the source again, with its gaps filled and all else as it was.
func Impute(w io.Writer, r Request) error {
	c, err := r.openCompletion("impute")
	if err != nil {
		return err
	}
	if c.Implicit() {
		return fault.Input("%s is a model of clicks, which has no values to fill gaps with: "+
			"use recommend, or train without --implicit", r.Model)
	}
	k, err := r.readKnown(c)
	if err != nil {
		return err
	}
	rows, columns := map[string]ratings.Line{}, k.columns(c)
	for n, id := range k.firstIDs {
		rows[id] = k.lines[n]
	}
	find := func(lines map[string]ratings.Line, s side, id string) ratings.Line {
		if line, inFile := lines[id]; inFile {
			return line
		}
		return s.find(id)
	}

	r.Log.Phase("filling the gaps")
	s := r.Source
	gaps := datafile.Gaps{Path: s.Path, Options: s.Options, Request: s.Request()}
	_, filled, err := gaps.Fill(w, r.wantsNPY(), func(first, second string) float64 {
		return c.answer(find(rows, c.first, first), find(columns, c.second, second))
	})
	if err != nil {
		return err
	}
	r.Log.Printf("filled %s", phrase.Count(filled, "gap", "gaps"))
	c.report(r.Log, "gaps in a row or a column of which nothing is known, filled")
	return nil
}

// columns folds in the second ids that the model has not seen, from the first ids that it has.
func (k *known) columns(c *completion) map[string]ratings.Line {
	positions, values := map[int32][]int{}, map[int32][]float64{}
	for n, id := range k.firstIDs {
		first := c.first.position(id)
		for e := k.start[n]; e < k.start[n+1] && !k.strangers; e++ {
			if second := k.second[e]; !c.second.line(k.positions[second]).Seen() {
				positions[second], values[second] = append(positions[second], first), append(values[second], k.values[e])
			}
		}
	}
	lines := map[string]ratings.Line{}
	for second := range positions {
		lines[k.secondIDs[second]] = c.second.fold(positions[second], values[second])
	}
	return lines
}
