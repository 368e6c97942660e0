package datafile

import (
	"math"
	"slices"
)

// Entry is one observed value of a matrix.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Pile holds entries in file order. They index RowIDs and ColIDs, which may also have ids without entries.
type Pile struct {
	RowIDs, ColIDs []string
	Entries        []Entry
	Missing        int    // records whose value was missing, for triplets and Matrix Market
	Respelled      string // an example, if ids were written like 1.0
}

// entryBytes is the memory that an entry takes until it has been sent, sorted and compressed.
const entryBytes = 48

func makeEntries(path string, n int) ([]Entry, error) {
	if err := CheckMemory("one agent's share of "+path, entryBytes*float64(n)); err != nil {
		return nil, err
	}
	return make([]Entry, 0, n), nil
}

// piler gathers a Pile.
type piler struct {
	*Table
	Pile
	rows, cols *dictionary
}

// ReadEntries reads a range of the Records of a table whose Layout is set.
func (t *Table) ReadEntries(first, count int) (*Pile, error) {
	p := &piler{Table: t, rows: newDictionary(t), cols: newDictionary(t)}
	var err error
	switch {
	case t.Rows == 0:
	case t.Market != nil:
		err = p.market(first, count)
	case t.Layout.Triplets:
		err = p.triplets(first, count)
	default:
		err = p.matrix(first, count)
	}
	p.RowIDs, p.ColIDs = p.rows.ids, p.cols.ids
	p.Respelled = max(p.rows.example, p.cols.example)
	pile := p.Pile
	return &pile, err
}

func (p *piler) market(first, count int) (err error) {
	if first == 0 { // one reader is enough to keep the declared shape
		if err := CheckMemory("the ids of the shape declared in "+p.Path, 200*float64(p.Rows+p.Cols)); err != nil {
			return err
		}
		for row := range p.Rows {
			p.rows.ofInteger(p.Layout.FirstRow + row + 1)
		}
		for col := range p.Cols {
			p.cols.ofInteger(p.Layout.FirstCol + col + 1)
		}
	}
	entries, err := p.ReadMarket(first, count, true)
	if err != nil {
		return err
	}
	p.Entries = entries[:0]
	for _, e := range entries {
		p.add(p.rows.ofInteger(p.Layout.FirstRow+int(e.Row)+1), p.cols.ofInteger(p.Layout.FirstCol+int(e.Col)+1), e.Value)
	}
	return nil
}

func (p *piler) add(row, col int32, value float64) {
	if math.IsNaN(value) {
		p.Missing++
	} else {
		p.Entries = append(p.Entries, Entry{row, col, value})
	}
}

func (p *piler) triplets(first, count int) (err error) {
	if p.Entries, err = makeEntries(p.Path, count); err != nil {
		return err
	}
	columns := p.Layout.Columns
	if p.Array != nil {
		return p.eachArrayRow(Range{first, count, columns}, func(row int, values []float64) error {
			if err := p.checkIDs(row, values[:2]); err != nil {
				return err
			}
			p.add(p.rows.ofNumber(values[0]), p.cols.ofNumber(values[1]), values[2])
			return nil
		})
	}
	return p.eachRecord(first, count, func(s *scanner) error {
		if err := s.checkIDs(columns[:2]); err != nil {
			return err
		}
		value, err := s.number(columns[2], true)
		p.add(p.rows.ofField(s.fields[columns[0]]), p.cols.ofField(s.fields[columns[1]]), value)
		return err
	})
}

// checkIDs refuses numbers that cannot tell one row or column from another.
func (t *Table) checkIDs(row int, ids []float64) error {
	limit := float64(maxExact)
	if t.Array.Type == "f4" {
		limit = 1 << 24
	}
	for _, id := range ids {
		if math.IsNaN(id) || math.Abs(id) >= limit {
			return t.errorf("row %d (counting from 1) has the id %v, which is missing or too large to be exact; save the ids as text", row+1, id)
		}
	}
	return nil
}

func (s *scanner) checkIDs(columns []int) error {
	for _, col := range columns {
		if len(s.fields[col]) == 0 {
			return s.faultf("has no id in column %s; fill it in or remove the line", s.Column(col))
		}
	}
	return nil
}

func (p *piler) matrix(first, count int) error {
	l := p.Layout
	// The ids differ, so the k-th column gets the number k.
	for k, col := range l.Columns {
		if p.Names != nil {
			p.cols.ofID(p.id([]byte(p.Names[col])))
		} else {
			p.cols.ofInteger(l.FirstCol + k)
		}
	}
	addRow := func(row int32, values []float64) error {
		if len(p.Entries)+len(values) > cap(p.Entries) {
			larger, err := makeEntries(p.Path, len(p.Entries)*3/2+len(values))
			if err != nil {
				return err
			}
			p.Entries = append(larger, p.Entries...)
		}
		for k, value := range values {
			if !math.IsNaN(value) {
				p.Entries = append(p.Entries, Entry{row, int32(k), value})
			}
		}
		return nil
	}
	if p.Array != nil {
		return p.eachArrayRow(Range{first, count, l.Columns}, func(row int, values []float64) error {
			return addRow(p.rows.ofInteger(l.FirstRow+row), values)
		})
	}
	values, position := make([]float64, len(l.Columns)), 0
	return p.eachRecord(first, count, func(s *scanner) (err error) {
		for k, col := range l.Columns {
			if values[k], err = s.number(col, true); err != nil {
				return err
			}
		}
		if l.Labels < 0 {
			// A row without values is no record, but it keeps its id.
			for ; position < s.start.Record+s.start.Gaps; position++ {
				p.rows.ofInteger(l.FirstRow + position)
			}
			return addRow(p.rows.ofInteger(l.FirstRow+position), values)
		}
		if err := s.checkIDs([]int{l.Labels}); err != nil {
			return err
		}
		return addRow(p.rows.ofField(s.fields[l.Labels]), values)
	})
}

// eachArrayRow visits rows in which NaN marks a missing value.
func (t *Table) eachArrayRow(r Range, visit func(row int, values []float64) error) error {
	row := r.First
	return t.readArray(r, true, Reuse[float64](), func(block []float64) error {
		for values := range slices.Chunk(block, len(r.Columns)) {
			if err := visit(row, values); err != nil {
				return err
			}
			row++
		}
		return nil
	})
}
