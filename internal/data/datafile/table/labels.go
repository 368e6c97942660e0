package table

import "dprg-mpi/internal/data/datafile/field"

// LabelColumn returns the first column that is left out as text, an id or an index, or -1.
func (t *Table) LabelColumn() int {
	first := -1
	if _, fielded := t.Content.(Fielded); fielded {
		for col, reason := range t.LeftOut {
			if reason != Blank && reason != Annotation && (first < 0 || col < first) {
				first = col
			}
		}
	}
	return first
}

// OwnLabels returns the labels of a range of rows if the file keeps them apart from its columns, and else nil.
func (t *Table) OwnLabels(first, count int) ([]string, error) {
	if content, labelled := t.Content.(Labelled); labelled && count > 0 {
		return content.RowLabels(t, first, count)
	}
	return nil, nil
}

// RowLabels returns the labels of a range of rows, or nil if the file has none.
func (t *Table) RowLabels(first, count int) ([]string, error) {
	if labels, err := t.OwnLabels(first, count); labels != nil || err != nil {
		return labels, err
	}
	col := t.LabelColumn()
	if col < 0 {
		return nil, nil
	}
	labels := make([]string, 0, count)
	err := t.ReadRecords(Selection{Range: Range{First: first, Count: count}, IDs: []int{col}}, func(r *Record) error {
		label, _ := field.Literal(r.IDs[0])
		labels = append(labels, label)
		return nil
	})
	return labels, err
}
