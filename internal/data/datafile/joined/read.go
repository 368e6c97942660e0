package joined

import (
	"encoding/gob"
	"slices"
	"sort"

	"dprg-mpi/internal/data/datafile/table"
)

// Files is what all joined content has. A read opens only the files that hold some of its range.
type Files struct {
	Parts    []Part // none is empty
	Beside   bool
	Labelled bool
}

// The kinds of joined content, each of which implements the interface of its name in package table.
type (
	Dense   struct{ Files }
	Fielded struct{ Dense }
	Sparse  struct{ Files }
)

func init() {
	gob.Register(&Dense{})
	gob.Register(&Fielded{})
	gob.Register(&Sparse{})
}

// First returns the first file of a joined table, or any other table itself.
func First(t *table.Table) *table.Table {
	if content, is := t.Content.(*Fielded); is {
		return content.Parts[0].File
	}
	return t
}

// open returns the part's file, to be read as t is.
func (p *Part) open(t *table.Table) *table.Table {
	file := *p.File
	file.Missing, file.Remedy = t.Missing, t.Remedy
	if t.OpenEnded {
		file.FirstID, file.Cols = t.FirstID, t.Cols
	}
	if file.Names == nil && p.Columns == nil && t.Names != nil {
		file.Names = t.Names[p.FirstCol:][:file.Cols]
	}
	return &file
}

// within returns the part of a range of a stack's rows that is in this file.
func (p *Part) within(r table.Range) table.Range {
	end := min(r.First+r.Count-p.FirstRow, p.File.Rows)
	r.First = max(r.First-p.FirstRow, 0)
	if r.Count = max(end-r.First, 0); r.Count > 0 && p.Columns != nil {
		r.Columns = table.Pick(p.Columns, r.Columns)
	}
	return r
}

// RowLabels implements table.Labelled.
func (f Files) RowLabels(t *table.Table, first, count int) (labels []string, err error) {
	if f.Beside || !f.Labelled {
		return f.Parts[0].open(t).OwnLabels(first, count)
	}
	for _, part := range f.Parts {
		r := part.within(table.Range{First: first, Count: count})
		if r.Count == 0 {
			continue
		}
		own, err := part.open(t).RowLabels(r.First, r.Count)
		if err != nil {
			return nil, err
		}
		labels = append(append(labels, own...), make([]string, r.Count-len(own))...)
	}
	return labels, nil
}

// OpenRows implements table.Dense.
func (d *Dense) OpenRows(t *table.Table, r table.Range) (table.RowReader, error) {
	if err := t.CheckWhole(r.Columns); err != nil {
		return nil, err
	}
	if d.Beside {
		return d.openBeside(t, r)
	}
	return &stacked{joined: t, span: r, parts: d.Parts}, nil
}

// stacked reads one file after the other.
type stacked struct {
	joined *table.Table
	span   table.Range
	parts  []Part // not yet opened
	reader *table.Reader
	left   int // rows that reader still has
}

func (s *stacked) ReadFloats(dst []float64) error { return readOn(s, dst, (*table.Reader).ReadFloats) }
func (s *stacked) ReadBytes(dst []uint8) error    { return readOn(s, dst, (*table.Reader).ReadBytes) }

func readOn[T any](s *stacked, dst []T, read func(*table.Reader, []T) error) (err error) {
	width := len(s.span.Columns)
	for len(dst) > 0 {
		for ; s.left == 0; s.parts = s.parts[1:] {
			if r := s.parts[0].within(s.span); r.Count > 0 {
				s.Close()
				if s.reader, err = s.parts[0].open(s.joined).OpenRows(r); err != nil {
					return err
				}
				s.left = r.Count
			}
		}
		rows := min(s.left, len(dst)/width)
		if err := read(s.reader, dst[:rows*width]); err != nil {
			return err
		}
		dst, s.left = dst[rows*width:], s.left-rows
	}
	return nil
}

func (s *stacked) Close() {
	if s.reader != nil {
		s.reader.Close()
	}
}

// beside reads several files in step.
type beside struct {
	strips []strip
	width  int
	room   func(int) []float64
}

// strip is one file's share of the columns that are read.
type strip struct {
	table.RowReader
	places []int // of its columns, among all that are read
}

func (d *Dense) openBeside(t *table.Table, r table.Range) (*beside, error) {
	columns, places := make([][]int, len(d.Parts)), make([][]int, len(d.Parts))
	for place, col := range r.Columns {
		k := sort.Search(len(d.Parts), func(k int) bool { return d.Parts[k].FirstCol > col }) - 1
		columns[k], places[k] = append(columns[k], d.Parts[k].column(col-d.Parts[k].FirstCol)), append(places[k], place)
	}
	b := &beside{width: len(r.Columns), room: table.Reuse[float64]()}
	for k, part := range d.Parts {
		if r.Columns = columns[k]; r.Columns == nil {
			continue
		}
		reader, err := part.openRows(t, r)
		if err != nil {
			b.Close()
			return nil, err
		}
		b.strips = append(b.strips, strip{reader, places[k]})
	}
	return b, nil
}

// openRows reads rows that are in another order ahead, into memory.
func (p *Part) openRows(t *table.Table, r table.Range) (table.RowReader, error) {
	file := p.open(t)
	if p.Rows == nil {
		return file.OpenRows(r)
	}
	places, values := table.Places(p.Rows[r.First:][:r.Count], file.Rows), make(held, r.Count*len(r.Columns))
	r.First, r.Count = 0, file.Rows
	return &values, file.EachRow(r, func(row int, line []float64) error {
		if places[row] >= 0 {
			copy(values[int(places[row])*len(line):], line)
		}
		return nil
	})
}

// held is a reader of rows that are in memory.
type held []float64

func (h *held) ReadFloats(dst []float64) error {
	*h = (*h)[copy(dst, *h):]
	return nil
}

func (*held) Close() {}

func (b *beside) ReadFloats(dst []float64) error {
	for _, s := range b.strips {
		values := b.room(len(dst) / b.width * len(s.places))
		if err := s.ReadFloats(values); err != nil {
			return err
		}
		for row := range slices.Chunk(dst, b.width) {
			for k, place := range s.places {
				row[place] = values[k]
			}
			values = values[len(s.places):]
		}
	}
	return nil
}

func (b *beside) Close() {
	for _, s := range b.strips {
		s.Close()
	}
}

// ReadRecords implements table.Fielded.
func (f *Fielded) ReadRecords(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	numeric := slices.DeleteFunc(slices.Clone(s.IDs), func(col int) bool { return t.LeftOut[col] != "" })
	if err := t.CheckWhole(slices.Concat(s.Columns, numeric)); err != nil {
		return err
	}
	if f.Beside {
		return f.recordsBeside(t, s, visit)
	}
	before := 0
	for _, part := range f.Parts {
		if err := part.readRecords(t, s, before, visit); err != nil {
			return err
		}
		before += part.File.Rows + part.File.Gaps
	}
	return nil
}

// readRecords visits this file's records of a stack, after so many rows. A column of text that it lacks is empty.
func (p *Part) readRecords(t *table.Table, s table.Selection, before int, visit func(*table.Record) error) error {
	if s.Range = p.within(s.Range); s.Count == 0 {
		return nil
	}
	record := &table.Record{IDs: make([][]byte, len(s.IDs)), File: p.File.Path}
	var ids, places []int
	for k, col := range s.IDs {
		if own := p.column(col); own >= 0 {
			ids, places = append(ids, own), append(places, k)
		}
	}
	s.IDs = ids
	return p.open(t).ReadRecords(s, func(r *table.Record) error {
		for k, place := range places {
			record.IDs[place] = r.IDs[k]
		}
		record.Values, record.Row, record.Line, record.More = r.Values, before+r.Row, r.Line, r.More
		return visit(record)
	})
}

// recordsBeside takes the ids from the first file.
func (f *Fielded) recordsBeside(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	first := f.Parts[0].open(t)
	if len(s.IDs) > 0 && slices.Max(s.IDs) >= first.Cols {
		return t.Errorf("the files have different columns, so they lie side by side, and only %s can hold ids", first.Path)
	}
	values, err := f.openBeside(t, s.Range)
	if err != nil {
		return err
	}
	defer values.Close()
	row := make([]float64, len(s.Columns))
	s.Columns = nil
	return first.ReadRecords(s, func(r *table.Record) error {
		if err := values.ReadFloats(row); err != nil {
			return err
		}
		record := *r
		record.Values, record.File = row, first.Path
		return visit(&record)
	})
}

// Pieces implements table.Sparse.
func (s *Sparse) Pieces(*table.Table) (pieces int) {
	for _, part := range s.Parts {
		pieces += part.File.Pieces()
	}
	return pieces
}

// ReadEntries implements table.Sparse.
func (s *Sparse) ReadEntries(t *table.Table, r table.Range, each func([]table.Entry) error) error {
	before := 0
	for _, part := range s.Parts {
		own, pieces := r, part.File.Pieces()
		own.First = max(r.First-before, 0)
		own.Count = min(r.First+r.Count-before, pieces) - own.First
		if before += pieces; own.Count <= 0 {
			continue
		}
		if err := part.readEntries(t, own, each); err != nil {
			return err
		}
		t.Advance(min(before-r.First, r.Count), r.Count)
	}
	return nil
}

func (p *Part) readEntries(t *table.Table, r table.Range, each func([]table.Entry) error) error {
	file := p.open(t)
	rows, columns := table.Places(p.Rows, file.Rows), table.Places(p.Columns, file.Cols)
	return file.ReadEntries(r, func(block []table.Entry) error {
		kept := block[:0]
		for _, e := range block {
			if rows != nil {
				e.Row = rows[e.Row]
			}
			if columns != nil {
				e.Col = columns[e.Col]
			}
			if e.Col >= 0 {
				kept = append(kept, table.Entry{Row: e.Row + int32(p.FirstRow), Col: e.Col + int32(p.FirstCol), Value: e.Value})
			}
		}
		return each(kept)
	})
}
