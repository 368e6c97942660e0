package market

import (
	"cmp"
	"math"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/phrase"
)

// Pieces implements table.Sparse.
func (m *content) Pieces(*table.Table) int { return m.Text.Records }

// ReadRecords implements table.Fielded.
func (m *content) ReadRecords(t *table.Table, s table.Selection, visit func(*table.Record) error) error {
	return m.Text.ReadRecords(t, s, visit)
}

// ReadEntries implements table.Sparse. An entry's mirror image follows it.
func (m *content) ReadEntries(t *table.Table, span table.Range, each func([]table.Entry) error) error {
	r := &reader{content: m, Table: t, mayBeMissing: span.MayBeMissing, each: each, row: span.First + m.top(0)}
	r.block = make([]table.Entry, 0, min(2*span.Count, 1<<12))
	shortcut := r.plainLines
	if m.Dense {
		shortcut = nil
	}
	if err := (text.Document{Table: t, Text: m.Text}).EachRecord(span, shortcut, r.anyLine); err != nil {
		return err
	}
	return each(r.block)
}

// top is the first row that an array lists of a column. It lists each column in turn, from there down.
func (m *content) top(col int) int { return col*int(math.Abs(m.Mirror)) + int(max(-m.Mirror, 0)) }

// reader gathers entries into blocks.
type reader struct {
	*content
	*table.Table
	mayBeMissing bool
	each         func([]table.Entry) error
	block        []table.Entry
	row, col     int // of an array's next value
}

func (r *reader) isFull() bool { return len(r.block)+2 > cap(r.block) }

func (r *reader) add(row, col int, value float64) {
	r.block = append(r.block, table.Entry{Row: int32(row), Col: int32(col), Value: value})
	if r.Mirror != 0 && row != col {
		r.block = append(r.block, table.Entry{Row: int32(col), Col: int32(row), Value: r.Mirror * value})
	}
}

// anyLine reads a record however it is written, or says what is wrong with it.
func (r *reader) anyLine(s *text.Scanner) (err error) {
	if !r.Dense {
		r.row, r.col, err = coordinates(s)
	}
	for r.Dense && r.row >= r.Rows {
		r.col++
		r.row += r.top(r.col) - r.Rows
	}
	value := 1.0
	if err == nil && !r.Pattern {
		value, err = s.Number(r.Text.Width-1, r.mayBeMissing)
	}
	if err == nil && r.Mirror < 0 && r.row == r.col && value != 0 {
		err = s.Faultf("has an entry on the diagonal, which a skew-symmetric matrix cannot have")
	}
	if err == nil && r.isFull() {
		r.block, err = r.block[:0], r.each(r.block)
	}
	r.add(r.row, r.col, value)
	r.row++
	return err
}

func coordinates(s *text.Scanner) (row, col int, err error) {
	var at [2]int
	for k, side := range [2]int{s.Rows, s.Cols} {
		index, ok := field.Number(s.Fields[k], s.Decimal)
		if !ok || field.ClassOf(index) != field.Integer || index < 1 || index > float64(side) {
			return 0, 0, s.Faultf("has the index %s, where the declared shape allows whole numbers from 1 to %d",
				phrase.Quote(s.Fields[k]), side)
		}
		at[k] = int(index) - 1
	}
	return at[0], at[1], nil
}

// plainLines is the text.Shortcut for coordinates as programs write them. It stops before
// anything else, be it an error, and when the block is full, and anyLine takes over for a line.
func (r *reader) plainLines(lines []byte, most int) (size, records int) {
	for ; records < most && size < len(lines) && !r.isFull(); records++ {
		row, at := wholeNumber(lines, skipBlanks(lines, size))
		if !isBlank(lines[at]) {
			break
		}
		col, at := wholeNumber(lines, skipBlanks(lines, at))
		value := 1.0
		if !r.Pattern {
			if !isBlank(lines[at]) {
				break
			}
			value, at = r.value(lines, skipBlanks(lines, at))
		}
		if at = skipBlanks(lines, at); lines[at] == '\r' {
			at++
		}
		if lines[at] != '\n' || uint(row-1) >= uint(r.Rows) || uint(col-1) >= uint(r.Cols) || value-value != 0 ||
			r.Mirror < 0 && row == col {
			break
		}
		r.add(row-1, col-1, value)
		size = at + 1
	}
	return size, records
}

// value returns the number that begins at an offset, or NaN, and its end.
func (r *reader) value(lines []byte, from int) (float64, int) {
	whole, end := wholeNumber(lines, from)
	if lines[end] <= ' ' && whole >= 0 {
		return float64(whole), end
	}
	if value, length := field.Decimal(lines[from:], cmp.Or(r.Decimal, '.')); length > 0 && lines[from+length] <= ' ' {
		return value, from + length
	}
	for lines[end] > ' ' {
		end++
	}
	if value, ok := field.Number(lines[from:end], r.Decimal); ok {
		return value, end
	}
	return math.NaN(), end
}

// wholeNumber returns the value of the digits that begin at an offset, or -1 for none or too many, and their end.
func wholeNumber(lines []byte, from int) (value, end int) {
	for end = from; field.IsDigit(lines[end]); end++ {
		value = 10*value + int(lines[end]-'0')
	}
	if uint(end-from-1) >= 15 {
		return -1, end
	}
	return value, end
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func skipBlanks(lines []byte, at int) int {
	for isBlank(lines[at]) {
		at++
	}
	return at
}
