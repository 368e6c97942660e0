package text

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// Fill implements table.Fillable.
func (x *Text) Fill(t *table.Table, w io.Writer, s table.Selection, value func(r *table.Record, k int) float64) error {
	d := Document{t, x}
	scanner, err := d.scan(x.From)
	if err != nil {
		return err
	}
	defer scanner.in.Close()
	in, original, err := d.openText(0)
	if err != nil {
		return err
	}
	defer in.Close()
	encoded, err := d.encoder(w)
	if err != nil {
		return err
	}
	e := &editor{Scanner: scanner, original: bufio.NewReader(original), out: bufio.NewWriter(encoded)}
	// Without ids, a row of bare delimiters is a row of missing values.
	e.keepGaps = len(s.IDs) == 0
	record := newRecord(s)
	for e.next(true) && (e.at.Record <= x.Records || e.at.Record == e.Start.Record) {
		if err := e.fill(record, s, value); err != nil {
			return err
		}
	}
	if e.err != nil {
		return e.err
	}
	_, err = e.out.ReadFrom(e.original)
	return cmp.Or(err, e.out.Flush(), encoded.Close())
}

// editor copies a file while a scanner goes ahead to find what to change.
type editor struct {
	*Scanner
	original *bufio.Reader
	out      *bufio.Writer // which keeps the first error
	copied   int64
}

// fill replaces the missing values of the current record.
func (e *editor) fill(record *table.Record, s table.Selection, value func(*table.Record, int) float64) error {
	if e.at.Record == e.Start.Record && (len(e.Fields) != e.Width || e.Start.Gaps < 0) {
		return nil // bare delimiters that are no row of the table
	}
	if err := e.fit(); err != nil {
		return err
	}
	if err := e.extract(record, s); err != nil {
		return err
	}
	var gaps []int
	for k, number := range record.Values {
		if math.IsNaN(number) {
			gaps = append(gaps, k)
		}
	}
	slices.SortFunc(gaps, func(a, b int) int { return s.Columns[a] - s.Columns[b] })
	for _, k := range gaps {
		if err := e.replace(e.Fields[s.Columns[k]], value(record, k)); err != nil {
			return err
		}
	}
	return nil
}

// replace writes a number in place of a field of the current record, or after the record if the field is nil.
func (e *editor) replace(cell []byte, value float64) error {
	number := strconv.FormatFloat(value, 'g', -1, 64)
	if e.Decimal == ',' {
		number = strings.Replace(number, ".", ",", 1)
	}
	// A field is a part of Raw, so their capacities tell where it stands.
	at := cap(e.Raw) - cap(cell)
	if cell == nil {
		at = len(e.Raw)
	} else if at < 0 || at > len(e.Raw) || !bytes.HasPrefix(e.Raw[at:], cell) {
		return e.Faultf("has the missing value %s, which cannot be replaced in place; write it without quotes inside",
			phrase.Quote(cell))
	}
	if quoted := cell != nil && at > 0 && e.Raw[at-1] == '"'; !quoted && strings.Contains(number, e.Delimiter) {
		number = `"` + number + `"`
	}
	if cell == nil {
		number = e.Delimiter + number
	}
	offset := e.at.Offset - int64(e.ending+len(e.Raw)-at)
	if _, err := io.CopyN(e.out, e.original, offset-e.copied); err != nil {
		return err
	}
	e.copied = offset + int64(len(cell))
	_, skipErr := e.original.Discard(len(cell))
	_, err := e.out.WriteString(number)
	return cmp.Or(skipErr, err)
}
