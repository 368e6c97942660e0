// Package parquet reads Apache Parquet tables.
//
// It takes the metadata and the encodings from parquet-go, and walks the pages itself: that library's own
// reader allocates whatever a damaged header claims, and brings net/http and protobuf into every rank.
package parquet

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

const magic = "PAR1"

// Format is Parquet.
type Format struct{}

// content is table.Dense and table.Fielded.
type content struct {
	Leaves []leaf
	Ends   []int // the row after each group of rows
}

func init() { gob.Register(&content{}) }

// Recognizes implements table.Format. Text may begin with PAR1 too, but not go on as a page or a footer does.
func (Format) Recognizes(_ stream.File, head []byte) bool {
	return bytes.HasPrefix(head, []byte(magic)) && (len(head) == 4 || head[4] == 0x15 || bytes.IndexByte(head, 0) >= 0)
}

// Inspect implements table.Format.
func (Format) Inspect(t *table.Table, _ table.Options) error {
	file, err := t.OpenUnpacked()
	if err != nil {
		return err
	}
	defer file.Close()
	f, err := readFooter(t, file)
	if err != nil {
		return err
	}
	c, err := contentOf(f, file.Size())
	if err != nil {
		return damaged(t, err)
	}
	if err := c.joinVectors(t, file.SectionReader); err != nil {
		return err
	}
	c.dropNested(t)
	cols := 0.0
	for _, l := range c.Leaves {
		if cols += float64(l.Width); !l.isReadable() {
			return t.Errorf("is compressed with something other than Snappy, zstd, gzip and LZ4_RAW; %s", rewrite(t))
		}
	}
	if cols == 0 {
		return t.Errorf("has no column of numbers or text%s", strings.Join(slices.Insert(t.Notices, 0, ""), "; "))
	}
	if err := t.SetShape(float64(c.rows()), cols); err != nil {
		return err
	}
	if err := memory.Check("one row of "+t.Path, 128*cols); err != nil {
		return err
	}
	t.Format, t.Content = "Parquet", c
	if t.Compression == "" && !slices.ContainsFunc(c.Leaves, func(l leaf) bool { return l.Width > 1 }) {
		t.ColumnRun = 1
	}
	c.adoptColumns(t, pandasIndex(f))
	return nil
}

func rewrite(t *table.Table) string {
	return fmt.Sprintf(`convert it with python -c "import pandas; pandas.read_parquet('%s').to_parquet('data.parquet')"`,
		t.Path)
}

func (c *content) rows() int {
	if len(c.Ends) == 0 {
		return 0
	}
	return c.Ends[len(c.Ends)-1]
}

// contentOf checks the footer against itself and the file's size.
func contentOf(f *footer, size int64) (c *content, err error) {
	c = &content{}
	if c.Leaves, err = leavesOf(f.Schema); err != nil {
		return nil, err
	}
	for _, group := range f.Groups {
		if group.Rows == 0 {
			continue
		}
		if group.Rows < 0 || group.Rows > 1<<40 || len(group.Columns) != len(c.Leaves) {
			return nil, errors.New("a group of rows does not fit the schema")
		}
		c.Ends = append(c.Ends, c.rows()+int(group.Rows))
		for k, column := range group.Columns {
			if column.File != "" {
				return nil, errors.New("it only lists other files")
			}
			if err := c.Leaves[k].add(column.Chunk, group.Rows, size); err != nil {
				return nil, err
			}
		}
	}
	// Some writers leave the total at 0.
	if f.Rows != 0 && f.Rows != int64(c.rows()) {
		return nil, fmt.Errorf("it declares %d rows and holds %d", f.Rows, c.rows())
	}
	return c, nil
}

func (l *leaf) add(c chunk, rows, size int64) error {
	if c.Type != l.Physical || c.start() < 4 || c.Size <= 0 || c.Size > size-c.start() ||
		c.Values < rows || l.Repeated == 0 && c.Values != rows {
		return fmt.Errorf("column %s does not fit the file or its schema, or is encrypted", phrase.Quote(l.Name))
	}
	width := int(c.Values / rows)
	if c.Values%rows != 0 || l.Chunks != nil && l.Width != width {
		width = -1
	}
	l.Width, l.Chunks = width, append(l.Chunks, c)
	return nil
}

// dropNested keeps of the lists only those of numbers, and of one length.
func (c *content) dropNested(t *table.Table) {
	var dropped []string
	c.Leaves = slices.DeleteFunc(c.Leaves, func(l leaf) bool {
		nested := l.Repeated > 1 || l.Repeated == 1 && (l.Width <= 0 || l.Meaning > decimal)
		if nested {
			dropped = append(dropped, phrase.Quote(l.Name))
		}
		return nested
	})
	if dropped != nil {
		t.Noticef("left out %s, as only lists of numbers that have one length are read", phrase.List(dropped))
	}
	for k := range c.Leaves {
		c.Leaves[k].Width = max(c.Leaves[k].Width, 1) // even without rows
	}
}

// pandasIndex returns the columns that were a data frame's index.
func pandasIndex(f *footer) (names []string) {
	for _, note := range f.Notes {
		var frame struct {
			Index []any `json:"index_columns"`
		}
		if note.Key != "pandas" || json.Unmarshal([]byte(note.Value), &frame) != nil {
			continue
		}
		for _, level := range frame.Index {
			if name, stored := level.(string); stored {
				names = append(names, field.Clean([]byte(name)))
			}
		}
	}
	return names
}

// adoptColumns names the columns and leaves out those that are no data. An index comes first, as pandas shows it.
func (c *content) adoptColumns(t *table.Table, index []string) {
	inIndex := func(l leaf) bool { return slices.Contains(index, l.Name) || isUnnamedIndex(l) }
	first := slices.DeleteFunc(slices.Clone(c.Leaves), func(l leaf) bool { return !inIndex(l) })
	c.Leaves = append(first, slices.DeleteFunc(c.Leaves, inIndex)...)
	t.Single = true
	for _, l := range c.Leaves {
		switch col := len(t.Names); {
		case l.Meaning == null:
			t.LeaveOut(col, table.Blank)
		case isUnnamedIndex(l) && l.Meaning == number:
			t.LeaveOut(col, table.Index)
		case l.Meaning > decimal:
			t.LeaveOut(col, table.Labels)
		case inIndex(l):
			t.LeaveOut(col, table.ID)
		default:
			t.Single = t.Single && l.isSingle()
		}
		if l.Repeated == 0 {
			t.Names = append(t.Names, l.Name)
			continue
		}
		for k := range l.Width {
			t.Names = append(t.Names, fmt.Sprintf("%s[%d]", l.Name, k))
		}
	}
}

func isUnnamedIndex(l leaf) bool {
	return strings.HasPrefix(l.Name, "__index_level_") || l.Name == "__null_dask_index__"
}

func (l *leaf) isReadable() bool {
	return !slices.ContainsFunc(l.Chunks, func(c chunk) bool { return codecs[c.Codec] == nil })
}

func (l *leaf) isSingle() bool { return l.Number == "f4" || l.Number == "f2" }
