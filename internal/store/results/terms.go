package results

import (
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const termsFile = "model.json"

// Terms is model.json: what a completion needs beside its factors and offsets. Release 205933b writes none.
type Terms struct {
	Rows    Side `json:"rows"`
	Columns Side `json:"columns"`
	// Log1p is nil unless the model is of log(1 + value), in which units are then all its other figures.
	Log1p *Log1p `json:"log1p,omitempty"`
}

// Log1p turns a prediction p into the file's units, as exp(p + Lift) − 1. Lift is half the variance of the errors,
// which makes that the mean of the value and not its median.
type Log1p struct {
	Lift float64 `json:"lift"`
}

// Format is the oldest format of a result folder whose readers apply these terms rightly.
func (t *Terms) Format() int {
	if t.Log1p != nil || t.Rows.Group != nil || t.Implicit() {
		return Format2
	}
	return Format
}

// Implicit reports whether the model is of clicks.
func (t *Terms) Implicit() bool { return t.Rows.Clicks != nil }

// Side describes the rows of a completion, or its columns.
type Side struct {
	// Empty lists, in ascending order, the positions of those that had no entry.
	Empty []int `json:"empty,omitempty"`
	// Centre and Scale have a value for each, if --standardize applied to this side.
	Centre []float64 `json:"centre,omitempty"`
	Scale  []float64 `json:"scale,omitempty"`
	// Ridge is nil unless it was learned.
	Ridge *Ridge `json:"ridge,omitempty"`
	// Group numbers each one's connected component, if the entries form several.
	Group []int `json:"group,omitempty"`
	// Clicks is nil unless the model is of --implicit.
	Clicks *Clicks `json:"clicks,omitempty"`
}

// Clicks gives a new row or column its factors: the sum of the factors of the lines that it has clicks in, each over
// the root of that line's count, times the r x r matrix Fold.
type Clicks struct {
	Counts []float64 `json:"counts"`
	Of     float64   `json:"of"` // the most that a count could be
	Fold   []float64 `json:"fold"`
}

// Ridge penalizes a row or a column of n entries: its factor k by Constant[k] + n·PerEntry[k],
// and its offset's distance from UsualOffset by Offset, which is 0 where no offsets were fitted.
type Ridge struct {
	Constant    []float64 `json:"constant"`
	PerEntry    []float64 `json:"per_entry"`
	Offset      float64   `json:"offset"`
	UsualOffset float64   `json:"usual_offset,omitempty"`
}

// Append adds the lines of another agent, the first of which takes the given position.
func (s *Side) Append(more Side, first int) {
	for _, position := range more.Empty {
		s.Empty = append(s.Empty, first+position)
	}
	s.Centre, s.Scale = append(s.Centre, more.Centre...), append(s.Scale, more.Scale...)
	s.Group = append(s.Group, more.Group...)
	if more.Clicks != nil {
		if s.Clicks == nil {
			s.Clicks = &Clicks{Of: more.Clicks.Of, Fold: more.Clicks.Fold}
		}
		s.Clicks.Counts = append(s.Clicks.Counts, more.Clicks.Counts...)
	}
}

// padded returns the side of a model with more directions, which it keeps off.
func (s Side) padded(from, to int) Side {
	const off = 1e100
	if s.Ridge != nil {
		s.Ridge = new(*s.Ridge)
		s.Ridge.Constant = slices.Concat(s.Ridge.Constant, slices.Repeat([]float64{off}, to-from))
		s.Ridge.PerEntry = slices.Concat(s.Ridge.PerEntry, make([]float64, to-from))
	}
	if s.Clicks != nil {
		fold := make([]float64, to*to)
		for k := range from {
			copy(fold[k*to:], s.Clicks.Fold[k*from:][:from])
		}
		s.Clicks = &Clicks{s.Clicks.Counts, s.Clicks.Of, fold}
	}
	return s
}

func (t *Terms) write(w *writer) {
	w.add(termsFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(t) })
}

// read insists on the file if the model would mispredict without it.
func (t *Terms) read(r *reader, summary *Summary, rows, columns, rank int) {
	text, err := os.ReadFile(filepath.Join(r.dir, termsFile))
	standardized := summary.Settings["standardize"] == true
	if errors.Is(err, fs.ErrNotExist) && !standardized && summary.Format == Format {
		return
	}
	if err != nil || json.Unmarshal(text, t) != nil || !t.Rows.fits(rows, rank) || !t.Columns.fits(columns, rank) ||
		standardized != (len(t.Rows.Scale)+len(t.Columns.Scale) > 0) || t.Format() != summary.Format ||
		t.Implicit() != (t.Columns.Clicks != nil) || (t.Rows.Group == nil) != (t.Columns.Group == nil) {
		r.misfit(termsFile)
	}
}

func (s *Side) fits(count, rank int) bool {
	return slices.IsSorted(s.Empty) && len(s.Centre) == len(s.Scale) && (s.Scale == nil || len(s.Scale) == count) &&
		(s.Ridge == nil || len(s.Ridge.Constant) == rank && len(s.Ridge.PerEntry) == rank) &&
		(s.Group == nil || len(s.Group) == count) &&
		(s.Clicks == nil || len(s.Clicks.Counts) == count && s.Clicks.Of > 0 && len(s.Clicks.Fold) == rank*rank)
}
