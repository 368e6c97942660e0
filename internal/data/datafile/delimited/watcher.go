package delimited

import (
	"bytes"
	"slices"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/text"
)

// fewWords is the most different words that a column may begin with and yet be numbers with placeholders, such
// as "pending".
const fewWords = 3

// watcher takes the questions that the first rows leave open to the rest of the file:
// the decimal mark, and whether a column that has no numbers so far has some later.
type watcher struct {
	*sheet
	sampled int64 // the offset after the first rows
	vote    text.DecimalVote
	open    []openColumn
	late    map[int]*field.Tally // of the open columns, after the first rows
}

type openColumn struct {
	col   int
	words []string
	tally *field.Tally
}

func newWatcher(t *sheet, body []text.Line) *watcher {
	w := &watcher{sheet: t, sampled: body[len(body)-1].End.Offset, late: map[int]*field.Tally{}}
	for _, r := range body {
		w.vote.Add(r.Fields)
	}
	for col, tally := range profileOf(body, t.Cols) {
		if tally.Filled() > 0 && !isText(tally) {
			continue
		}
		c := openColumn{col: col, tally: &field.Tally{}}
		for _, r := range body {
			if col < len(r.Fields) && r.Classes[col] == field.Word {
				c.addWord(r.Fields[col])
			}
		}
		if len(c.words) <= fewWords {
			w.open, w.late[col] = append(w.open, c), c.tally
		}
	}
	return w
}

func (c *openColumn) addWord(word []byte) {
	if len(c.words) <= fewWords && !slices.Contains(c.words, string(word)) {
		c.words = append(c.words, string(word))
	}
}

// Passes implements text.Watcher.
func (w *watcher) Passes(text []byte) bool {
	if w.voting() && (bytes.IndexByte(text, '.') >= 0 || bytes.IndexByte(text, ',') >= 0) &&
		(w.Delimiter != "," || bytes.IndexByte(text, '"') >= 0) {
		return false
	}
	// A delimiter at the end of each line is common, and quick to see.
	return len(w.open) == 0 || len(w.open) == 1 && w.open[0].col == w.Cols-1 && bytes.HasSuffix(text, []byte(w.Delimiter))
}

func (w *watcher) voting() bool { return w.asked.Decimal == "" && !w.vote.Decided() }

// See implements text.Watcher.
func (w *watcher) See(s *text.Scanner) error {
	if s.Start.Offset < w.sampled {
		return nil
	}
	if s.Split(); w.voting() {
		w.vote.Add(s.Fields)
	}
	for k := range w.open {
		if c := &w.open[k]; c.col < len(s.Fields) && len(s.Fields[c.col]) > 0 {
			c.add(s.Fields[c.col], w.Document)
		}
	}
	w.open = slices.DeleteFunc(w.open, func(c openColumn) bool { return len(c.words) > fewWords })
	return nil
}

func (c *openColumn) add(cell []byte, t text.Document) {
	class := field.Word
	if !slices.ContainsFunc(c.words, func(word string) bool { return word == string(cell) }) {
		if class = t.Classify(cell); class == field.Word {
			c.addWord(cell)
		}
	}
	c.tally[class]++
}
