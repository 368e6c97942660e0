// Package entries reads a table as a partly observed matrix, whose rows and columns have ids.
package entries

import (
	"math"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// List holds entries in file order. They index RowIDs and ColIDs, which may also have ids without entries.
type List struct {
	RowIDs, ColIDs []string
	Entries        []table.Entry
	Missing        int         // records whose value was missing, for triplets and sparse files
	Spelling       [2]Spelling // of the row ids and of the column ids
}

// entryBytes is the memory that an entry takes until it has been sent, sorted and compressed.
const entryBytes = 48

// collector gathers a List.
type collector struct {
	*Table
	list       List
	rows, cols *dictionary
}

// Read reads a range of the table's Pieces.
func (t *Table) Read(first, count int) (*List, error) {
	c := &collector{Table: t, rows: newDictionary(t, rowSide), cols: newDictionary(t, colSide)}
	r := table.Range{First: first, Count: count, MayBeMissing: true}
	var err error
	switch {
	case t.Rows == 0:
	case t.IsSparse():
		err = c.sparse(r)
	case t.Layout.Triplets:
		err = c.triplets(r)
	default:
		err = c.matrix(r)
	}
	list := c.list
	list.RowIDs, list.ColIDs, list.Spelling = c.rows.ids, c.cols.ids, [2]Spelling{c.rows.findings(), c.cols.findings()}
	return &list, err
}

// reserve makes room for n more entries.
func (c *collector) reserve(n int) error {
	held := c.list.Entries
	if len(held)+n <= cap(held) {
		return nil
	}
	n += len(held) * 3 / 2
	if err := memory.Check("one agent's share of "+c.Path, entryBytes*float64(n)); err != nil {
		return err
	}
	c.list.Entries = append(memory.Make[table.Entry](n)[:0], held...)
	return nil
}

func (c *collector) add(row, col int32, value float64) {
	if math.IsNaN(value) {
		c.list.Missing++
	} else {
		c.list.Entries = append(c.list.Entries, table.Entry{Row: row, Col: col, Value: value})
	}
}

func (c *collector) sparse(r table.Range) error {
	if err := memory.Check("the ids of the shape declared in "+c.Path, 200*float64(c.Rows+c.Cols)); err != nil {
		return err
	}
	labels, err := c.ownLabels(table.Range{Count: c.Rows})
	if err != nil {
		return err
	}
	row := c.rows.ofSide(labels, c.Rows, c.Layout.FirstRow, r.First == 0)
	col := c.cols.ofSide(c.Names, c.Cols, c.Layout.FirstCol, r.First == 0)
	if err := c.reserve(r.Count); err != nil {
		return err
	}
	return c.ReadEntries(r, func(block []table.Entry) error {
		if err := c.reserve(len(block)); err != nil {
			return err
		}
		for _, e := range block {
			c.add(row(e.Row), col(e.Col), e.Value)
		}
		return nil
	})
}

// ofSide returns the function that gives the number of a sparse file's row or column, whose id
// is its name or else its index. One reader enters them all, to keep the declared shape.
func (d *dictionary) ofSide(names []string, size, first int, all bool) func(int32) int32 {
	number := func(k int32) int32 { return d.ofInteger(first + d.table.FirstID + int(k)) }
	if names != nil {
		numbers := make([]int32, len(names))
		for k, name := range names {
			numbers[k] = d.ofLabel(k, []byte(name))
		}
		number = func(k int32) int32 { return numbers[k] }
	}
	for k := 0; all && k < size; k++ {
		number(int32(k))
	}
	return number
}

func (c *collector) triplets(r table.Range) error {
	if err := c.reserve(r.Count); err != nil {
		return err
	}
	ids := c.Layout.Columns[:2]
	r.Columns = c.Layout.Columns[2:]
	return c.ReadRecords(table.Selection{Range: r, IDs: ids}, func(record *table.Record) error {
		if err := c.CheckIDs(record, ids); err != nil {
			return err
		}
		known := len(c.rows.ids) + len(c.cols.ids)
		value := 1.0
		if len(record.Values) > 0 && (!c.Layout.Implicit || !math.IsNaN(record.Values[0])) {
			value = record.Values[0]
		}
		c.add(c.rows.ofField(record.IDs[0]), c.cols.ofField(record.IDs[1]), value)
		if c.Layout.Numbered && len(c.rows.ids)+len(c.cols.ids) > known {
			return c.checkGuess(record)
		}
		return nil
	})
}

// checkGuess refuses an id that the first rows would have made a value of a matrix.
func (c *collector) checkGuess(record *table.Record) error {
	for _, id := range record.IDs {
		if class := field.Classify(id); class == field.Gap || class == field.Fraction {
			return c.Errorf("begins like triplets (row, column, value), but %s has %s for an id, as a matrix might; "+
				"say which it is with --layout triplets or --layout matrix", record.Place(), phrase.Quote(id))
		}
	}
	return nil
}

func (c *collector) matrix(r table.Range) error {
	l := c.Layout
	// The ids differ, so the k-th column gets the number k.
	for _, id := range c.columnIDs() {
		c.cols.ofID(id)
	}
	r.Columns = l.Columns
	s := table.Selection{Range: r}
	if l.Labels >= 0 {
		s.IDs = []int{l.Labels}
	}
	labels, err := c.ownLabels(r)
	if err != nil {
		return err
	}
	numbered := r.First
	if c.Gaps > 0 {
		numbered = 0 // a row without values is no record, but it keeps its id
	}
	return c.ReadRecords(s, func(record *table.Record) error {
		if labels != nil {
			return c.addRow(c.rows.ofLabel(record.Row, []byte(labels[record.Row-r.First])), record.Values)
		}
		if l.Labels < 0 {
			for ; numbered < record.Row; numbered++ {
				c.rows.ofInteger(l.FirstRow + numbered)
			}
			return c.addRow(c.rows.ofInteger(l.FirstRow+record.Row), record.Values)
		}
		return c.addRow(c.rows.ofLabel(record.Row, record.IDs[0]), record.Values)
	})
}

func (c *collector) addRow(row int32, values []float64) error {
	if err := c.reserve(len(values)); err != nil {
		return err
	}
	for k, value := range values {
		if !math.IsNaN(value) {
			c.add(row, int32(k), value)
		}
	}
	return nil
}
