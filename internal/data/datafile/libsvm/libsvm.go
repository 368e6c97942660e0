// Package libsvm reads the sparse text of LIBSVM and SVMlight: a label, then index:value for each feature that is not 0.
package libsvm

import (
	"bytes"
	"encoding/gob"
	"regexp"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// Format is LIBSVM text. The labels are left out.
type Format struct{}

// content is table.Sparse, whose pieces are the rows.
type content struct{ Text *text.Text }

func init() { gob.Register(&content{}) }

var (
	// row matches a whole line, or one that was cut short after a few features.
	row = regexp.MustCompile(`^\s*([^\s:]+\s+)?(qid:\S+\s+)?(\d+:[-+.\w]+(\s+|$))+(#.*|\d*:?)$`)
	// clock matches what is more likely a time of day.
	clock = regexp.MustCompile(`^\s*(\S+\s+)?\d\d?:[0-5]\d\s*$`)
	label = regexp.MustCompile(`^\s*[-+.,\de]+\s*$`)
)

// Recognizes implements table.Format.
func (Format) Recognizes(file stream.File, _ []byte) bool {
	first := text.FirstLine(file)
	if !row.MatchString(first) && !label.MatchString(first) {
		return false
	}
	t, err := text.Begin(&table.Table{File: file}, "")
	if err != nil || len(first) >= table.HeadSize-1 {
		return err == nil && strings.Contains(first, ":")
	}
	// The first rows may be all zeros, or have a single feature.
	found := false
	_ = t.EachLine(text.Mark{}, func(line []byte, after text.Mark) bool { // the next format meets any error again
		line = bytes.TrimSpace(line[:min(len(line), table.HeadSize)])
		found = row.Match(line) && !clock.Match(line)
		return !found && after.Offset < 1<<14 &&
			(len(line) == 0 || line[0] == '#' || label.Match(line) || clock.Match(line))
	})
	return found
}

// Inspect implements table.Format.
func (Format) Inspect(described *table.Table, options table.Options) error {
	t, err := text.Begin(described, options.Encoding)
	if err != nil {
		return err
	}
	t.Fixed, t.Comments = true, text.NoneAreRows
	indices := &extent{low: 1}
	if err := t.Count(text.Mark{}, indices); err != nil {
		return err
	}
	t.Format, t.Content, t.OpenEnded, t.FirstID = "LIBSVM text", &content{t.Text}, true, indices.low
	if t.Noticef("the labels were left out"); t.FirstID == 0 {
		t.Noticef("the features count from 0")
	}
	if err := t.SetShape(float64(t.Records), float64(indices.high+1-indices.low)); err != nil {
		return err
	}
	return memory.Check(t.Path+": a row of "+phrase.Count(t.Cols, "feature", "features"), 32*float64(t.Cols))
}

// extent is the text.Watcher that finds the range of the indices.
type extent struct{ low, high int }

func (*extent) Passes([]byte) bool { return false }

func (e *extent) See(s *text.Scanner) error {
	s.Split()
	return eachFeature(s, func(index, _ int) error {
		e.low, e.high = min(e.low, index), max(e.high, index)
		return nil
	})
}

// eachFeature visits the fields index:value of a record, after cutting each down to its value.
func eachFeature(s *text.Scanner, visit func(index, place int) error) error {
	for place, cell := range s.Fields {
		index, digits := 0, 0
		for ; digits < min(len(cell), 10) && field.IsDigit(cell[digits]); digits++ {
			index = 10*index + int(cell[digits]-'0')
		}
		switch {
		case digits > 0 && digits+1 < len(cell) && cell[digits] == ':':
			s.Fields[place] = cell[digits+1:]
			if err := visit(index, place); err != nil {
				return err
			}
		case bytes.HasPrefix(cell, []byte("#")):
			return nil
		case place == 0 && bytes.IndexByte(cell, ':') < 0, bytes.HasPrefix(cell, []byte("qid:")):
		default:
			return s.Faultf("has %s, where LIBSVM text has a feature such as 3:0.5; mend it", phrase.Quote(cell))
		}
	}
	return nil
}

// Pieces implements table.Sparse.
func (c *content) Pieces(t *table.Table) int { return t.Rows }

// ReadEntries implements table.Sparse.
func (c *content) ReadEntries(t *table.Table, r table.Range, each func([]table.Entry) error) error {
	var block []table.Entry
	err := text.Document{Table: t, Text: c.Text}.EachRecord(r, nil, func(s *text.Scanner) error {
		err := eachFeature(s, func(index, place int) error {
			if index < t.FirstID || index-t.FirstID >= t.Cols {
				return t.Errorf("changed while it was being read")
			}
			value, err := s.Number(place, r.MayBeMissing)
			block = append(block, table.Entry{Row: int32(s.Start.Record), Col: int32(index - t.FirstID), Value: value})
			return err
		})
		if err == nil && len(block) >= 1<<12 {
			block, err = block[:0], each(block)
		}
		return err
	})
	if err != nil {
		return err
	}
	return each(block)
}
