// Package table describes a data file of any format, and says what a format has to provide.
package table

import (
	"fmt"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// MaxSide bounds rows and columns, whose indices are kept as int32.
const MaxSide = 1<<31 - 1

// Table describes a file. It is plain data, so that one agent can inspect the file for all.
type Table struct {
	stream.File
	Format     string // in words, for the user
	Rows, Cols int
	Names      []string // of the columns, or nil
	Notices    []string
	Content    Content
	Missing    field.Missing

	// LeftOut gives, for each column that holds no data, the reason.
	LeftOut map[int]Reason
	// Partial gives, for each column that only some of a joined table's files have, the refusal to read it.
	Partial map[int]string
	// Remedy, if set, ends the message about a missing value.
	Remedy string
	// Suspects are columns of data that may be ids.
	Suspects []int
	// Surveyed, in the order of the file, spares its inspection the reading of these parts.
	Surveyed []Stretch
	// Progress, which may be nil and stays with one agent, is told how far reading has come.
	Progress func(done, total int)

	// The rest holds for some formats only.
	Sequential bool       // whether reaching a row takes reading all before it, even without compression
	Scale      float64    // what one unit stands for, if the values are unsigned bytes
	Single     bool       // whether the values are float32
	Full       bool       // whether Sparse content lists every entry, so that it is better kept dense
	FirstID    int        // the id of the first row and column of Sparse content
	OpenEnded  bool       // whether Cols is just as far as the entries reach, and FirstID a guess
	Decimal    byte       // see field.Number
	Gaps       int        // rows without any field, which Rows leaves out
	Counts     bool       // whether the first column counts the rows
	Matrix     bool       // whether the format rules out that the rows are triplets
	Genotypes  bool       // whether every value is 0, 1, 2 or missing
	Alleles    Alleles    // of Genotypes
	Grid       *grid.Grid // where the columns lie, or nil
	LabelName  string     // what Labelled content calls its row labels, such as "time"
	// ColumnRun is the least number of adjacent columns of Dense content that are worth reading alone: 1 where
	// columns are stored apart. It is 0 where reading some columns costs as much as reading all.
	ColumnRun int
}

// Reason says why a column is not data.
type Reason string

// The reasons, as they are told to the user.
const (
	Index      Reason = "an index"
	ID         Reason = "an id"
	Labels     Reason = "text"
	Blank      Reason = "empty"
	Annotation Reason = "an annotation"
)

// SetShape sets Rows and Cols from a header's claim, unless that is beyond the limit.
func (t *Table) SetShape(rows, cols float64) error {
	if rows > MaxSide || cols > MaxSide {
		return t.Errorf("%.0f x %.0f is above the limit of %d rows or columns", rows, cols, MaxSide)
	}
	t.Rows, t.Cols = int(rows), int(cols)
	return nil
}

// LeaveOut marks a column as no data.
func (t *Table) LeaveOut(col int, reason Reason) {
	if t.LeftOut == nil {
		t.LeftOut = map[int]Reason{}
	}
	t.LeftOut[col] = reason
}

// DataColumns returns those that are not left out.
func (t *Table) DataColumns() []int {
	return slices.DeleteFunc(Positions(t.Cols), func(col int) bool { return t.LeftOut[col] != "" })
}

// CheckWhole refuses columns that only some of the table's files have.
func (t *Table) CheckWhole(columns []int) error {
	for k := 0; k < len(columns) && len(t.Partial) > 0; k++ {
		if refusal := t.Partial[columns[k]]; refusal != "" {
			return fault.Input("%s", phrase.Printable(refusal))
		}
	}
	return nil
}

// Brief returns the description without its content, and without all that grows with the columns.
func (t *Table) Brief() *Table {
	brief := *t
	brief.Content, brief.Names, brief.Grid, brief.LeftOut, brief.Partial = nil, nil, nil, nil, nil
	brief.Alleles = Alleles{}
	return &brief
}

// Advance reports progress, in any unit. It is cheap enough to call for every block.
func (t *Table) Advance(done, total int) {
	if t.Progress != nil {
		t.Progress(done, total)
	}
}

// Seekable tells whether a range of rows can be read without reading all before it.
func (t *Table) Seekable() bool { return t.Compression == "" && !t.Sequential }

// IsSparse tells whether the content is read with ReadEntries, as against ReadFloats.
func (t *Table) IsSparse() bool {
	_, sparse := t.Content.(Sparse)
	return sparse
}

// Pieces is the number of parts that a Range counts.
func (t *Table) Pieces() int {
	if content, sparse := t.Content.(Sparse); sparse {
		return content.Pieces(t)
	}
	return t.Rows
}

// Noticef adds to what the user is told about the file.
func (t *Table) Noticef(format string, args ...any) {
	t.Notices = append(t.Notices, phrase.Printable(fmt.Sprintf(format, args...)))
}

// Account says in one line what was read and skipped.
func (t *Table) Account(content string) string {
	return phrase.Printable(strings.Join(append([]string{t.Path + ": " + t.Format + ", " + content}, t.Notices...), "; "))
}

// Name returns a column's name, or "".
func (t *Table) Name(col int) string {
	if t.Names == nil {
		return ""
	}
	return t.Names[col]
}

// Column names a column for the user: by its number from 1, and its name if it has one.
func (t *Table) Column(col int) string {
	if t.Name(col) == "" {
		return fmt.Sprint(col + 1)
	}
	return fmt.Sprintf("%d (%s)", col+1, phrase.Quote(t.Names[col]))
}

// ID returns the id that a field spells.
func (t *Table) ID(text []byte) string { return field.ID(text, t.Decimal) }

// SpellID is ID, but among ids that are text, one that looks like a number stays as written.
func (t *Table) SpellID(text []byte, amongText bool) string {
	if amongText {
		id, _ := field.Literal(text)
		return id
	}
	return t.ID(text)
}
