// Package entries reads a table as a partly observed matrix, whose rows and columns have ids.
package entries

import (
	"math"

	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/memory"
)

// List holds entries in file order. They index RowIDs and ColIDs, which may also have ids without entries.
type List struct {
	RowIDs, ColIDs []string
	Entries        []table.Entry
	Missing        int    // records whose value was missing, for triplets and sparse files
	Respelled      string // an example, if ids were written like 1.0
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
	c := &collector{Table: t, rows: newDictionary(t), cols: newDictionary(t)}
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
	list.RowIDs, list.ColIDs, list.Respelled = c.rows.ids, c.cols.ids, max(c.rows.example, c.cols.example)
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
	c.list.Entries = append(make([]table.Entry, 0, n), held...)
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
	firstRow, firstCol := c.Layout.FirstRow+c.FirstID, c.Layout.FirstCol+c.FirstID
	if r.First == 0 { // one reader is enough to keep the declared shape
		if err := memory.Check("the ids of the shape declared in "+c.Path, 200*float64(c.Rows+c.Cols)); err != nil {
			return err
		}
		for row := range c.Rows {
			c.rows.ofInteger(firstRow + row)
		}
		for col := range c.Cols {
			c.cols.ofInteger(firstCol + col)
		}
	}
	if err := c.reserve(r.Count); err != nil {
		return err
	}
	return c.ReadEntries(r, func(block []table.Entry) error {
		if err := c.reserve(len(block)); err != nil {
			return err
		}
		for _, e := range block {
			c.add(c.rows.ofInteger(firstRow+int(e.Row)), c.cols.ofInteger(firstCol+int(e.Col)), e.Value)
		}
		return nil
	})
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
		c.add(c.rows.ofField(record.IDs[0]), c.cols.ofField(record.IDs[1]), record.Values[0])
		return nil
	})
}

func (c *collector) matrix(r table.Range) error {
	l := c.Layout
	// The ids differ, so the k-th column gets the number k.
	for k, col := range l.Columns {
		if c.Names != nil {
			c.cols.ofID(c.ID([]byte(c.Names[col])))
		} else {
			c.cols.ofInteger(l.FirstCol + k)
		}
	}
	r.Columns = l.Columns
	s := table.Selection{Range: r}
	if l.Labels >= 0 {
		s.IDs = []int{l.Labels}
	}
	numbered := r.First
	if c.Gaps > 0 {
		numbered = 0 // a row without values is no record, but it keeps its id
	}
	return c.ReadRecords(s, func(record *table.Record) error {
		if l.Labels < 0 {
			for ; numbered < record.Row; numbered++ {
				c.rows.ofInteger(l.FirstRow + numbered)
			}
			return c.addRow(c.rows.ofInteger(l.FirstRow+record.Row), record.Values)
		}
		if err := c.CheckIDs(record, s.IDs); err != nil {
			return err
		}
		return c.addRow(c.rows.ofField(record.IDs[0]), record.Values)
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
