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

// Terms is model.json: what a completion needs beside its factors and offsets. The first release wrote none.
type Terms struct {
	Rows    Side `json:"rows"`
	Columns Side `json:"columns"`
}

// Side describes the rows of a completion, or its columns.
type Side struct {
	// Empty lists, in ascending order, the positions of those that had no entry.
	Empty []int `json:"empty,omitempty"`
	// Centre and Scale have a value for each, if --standardize applied to this side.
	Centre []float64 `json:"centre,omitempty"`
	Scale  []float64 `json:"scale,omitempty"`
	// Ridge is nil unless it was learned.
	Ridge *Ridge `json:"ridge,omitempty"`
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
}

func (t *Terms) write(w *writer) {
	w.add(termsFile, func(w io.Writer) error { return json.NewEncoder(w).Encode(t) })
}

// read insists on the file if the model is standardized, since it would then mispredict without.
func (t *Terms) read(r *reader, summary *Summary, rows, columns, rank int) {
	text, err := os.ReadFile(filepath.Join(r.dir, termsFile))
	standardized := summary.Settings["standardize"] == true
	if errors.Is(err, fs.ErrNotExist) && !standardized {
		return
	}
	if err != nil || json.Unmarshal(text, t) != nil || !t.Rows.fits(rows, rank) || !t.Columns.fits(columns, rank) ||
		standardized != (len(t.Rows.Scale)+len(t.Columns.Scale) > 0) {
		r.misfit(termsFile)
	}
}

func (s *Side) fits(count, rank int) bool {
	return slices.IsSorted(s.Empty) && len(s.Centre) == len(s.Scale) && (s.Scale == nil || len(s.Scale) == count) &&
		(s.Ridge == nil || len(s.Ridge.Constant) == rank && len(s.Ridge.PerEntry) == rank)
}
