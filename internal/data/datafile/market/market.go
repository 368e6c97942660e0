// Package market reads Matrix Market files.
package market

import (
	"encoding/gob"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// Format is Matrix Market, coordinate or array.
type Format struct{}

// content is table.Sparse, whose pieces are the lines, and table.Fielded, for the pairs that it may list.
type content struct {
	Text    *text.Text
	Dense   bool    // array, as against coordinate
	Pattern bool    // every entry is 1
	Mirror  float64 // an entry's factor across the diagonal: 0 general, 1 symmetric, -1 skew-symmetric
}

func init() { gob.Register(&content{}) }

// Recognizes implements table.Format.
func (Format) Recognizes(file stream.File, _ []byte) bool {
	_, found := text.CutBanner(text.FirstLine(file))
	return found
}

// Inspect implements table.Format.
func (Format) Inspect(described *table.Table, options table.Options) error {
	t, err := text.Begin(described, options.Encoding)
	if err != nil {
		return err
	}
	banner, after := t.FirstLine()
	kind, _ := text.CutBanner(banner)
	words := strings.Fields(strings.ToLower(kind))
	if slices.Contains(words, "complex") {
		return t.Errorf("holds complex numbers; only real data can be used")
	}
	words = append(words, "", "", "", "")[:4]
	mirror, known := map[string]float64{"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[3]]
	m := &content{Text: t.Text, Dense: words[1] == "array", Pattern: words[2] == "pattern", Mirror: mirror}
	if !known || words[0] != "matrix" || !m.Dense && words[1] != "coordinate" || m.Dense && m.Pattern ||
		!slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, words[2]) {
		return t.Errorf("line %d is no banner like \"%%%%MatrixMarket matrix coordinate real general\": %s",
			after.Line, phrase.Quote(banner))
	}
	t.Content, t.Full, t.FirstID, t.Fixed = m, m.Dense, 1, true
	t.Format = "Matrix Market (" + strings.Join(words[1:], " ") + ")"

	return m.readSizes(t, after, words[3])
}

// readSizes reads the line after the banner, and checks that as many entries follow as it promises.
func (m *content) readSizes(t text.Document, after text.Mark, symmetry string) error {
	records, err := t.Sample(after, 200)
	if err != nil {
		return err
	}
	if len(records) == 0 {
		return t.Errorf("the file is truncated: no line of sizes follows the banner")
	}
	sizes, expected := records[0], "rows columns entries"
	if t.Width = 3; m.Dense {
		t.Width, expected = 1, "rows columns"
	} else if m.Pattern {
		t.Width = 2
	}
	var size [3]float64
	for k, cell := range sizes.Fields[:min(3, len(sizes.Fields))] {
		size[k], _ = field.Number(cell, 0)
	}
	rows, cols, promised := size[0], size[1], size[2]
	switch n := len(strings.Fields(expected)); {
	case len(sizes.Fields) != n || sizes.Tally[field.Integer] != n || slices.Min(size[:]) < 0 || rows > 0 && cols == 0:
		return t.Errorf("line %d should give the sizes as %q, not %s",
			sizes.Start.Line+1, expected, phrase.Quote(sizes.Raw))
	case rows > table.MaxSide || cols > table.MaxSide:
		return t.Errorf("%.0f x %.0f is above the limit of %d rows or columns", rows, cols, table.MaxSide)
	case m.Mirror != 0 && rows != cols:
		return t.Errorf("is declared %s, but %.0f x %.0f is not square", symmetry, rows, cols)
	case m.Dense && m.Mirror != 0:
		promised = rows * (rows + m.Mirror) / 2
	case m.Dense:
		promised = rows * cols
	}
	if err := memory.Check("the shape declared in "+t.Path, 32*(rows+cols)); err != nil {
		return err
	}
	t.Rows, t.Cols = int(rows), int(cols)
	var vote text.DecimalVote
	for _, r := range records[1:] {
		vote.Add(r.Fields)
	}
	vote.Apply(t)
	if err := t.Count(text.Mark{Offset: sizes.End.Offset, Line: sizes.End.Line, Comments: sizes.End.Comments},
		nil); err != nil {
		return err
	}
	if found := t.Records; float64(found) < promised {
		return t.Errorf("the file is truncated: line %d promises %.0f entries, and %d follow",
			sizes.Start.Line+1, promised, found)
	} else if float64(found) > promised {
		return t.Errorf("line %d promises %.0f entries, but %d follow; correct it", sizes.Start.Line+1, promised, found)
	}
	return nil
}
