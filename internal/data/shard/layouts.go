package shard

import (
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/entries"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
)

// readList has each agent parse its part of the entries, wherever they belong.
func readList(t comm.Transport, src Source) (*files, *entries.List, Report, error) {
	var found []entries.Layout
	request := entries.Request{Layout: src.Layout, Choice: src.choice(), Fields: src.Trained.Fields}
	f, err := inspect(t, src, func(file *table.Table) error {
		arranged, err := entries.Arrange(file, request)
		if err == nil {
			found = append(found, arranged.Layout)
		}
		return err
	})
	if err != nil {
		return nil, nil, Report{}, err
	}
	report := f.report()
	var arranged []*entries.Table
	for k, layout := range slices.Concat(collective.AllGather(t, found)...) {
		arranged = append(arranged, &entries.Table{Table: f.all[k], Layout: layout})
	}
	if err := f.alignLayouts(arranged, &report); err != nil {
		return nil, nil, Report{}, err
	}
	list, err := arranged[slices.Index(f.all, f.mine)].Read(f.piece())
	if err != nil {
		return nil, nil, Report{}, err
	}
	t.Sync()
	if missing := collective.Total(t, list.Missing); missing > 0 {
		report.noticef("skipped %s without a value", phrase.Count(missing, "entry", "entries"))
	}
	if example := collective.Merge(t, list.Respelled, slices.Max[[]string]); example != "" {
		report.noticef("ids written as floats were read as integers, such as %s", example)
	}
	if src.Transpose {
		report.Summary += ", transposed"
		list.RowIDs, list.ColIDs = list.ColIDs, list.RowIDs
		for k, e := range list.Entries {
			list.Entries[k].Row, list.Entries[k].Col = e.Col, e.Row
		}
	}
	return f, list, report, nil
}

// alignLayouts checks that the agents' files are of one kind. Matrices whose
// columns have no ids are blocks side by side, so their numbering runs on.
func (f *files) alignLayouts(arranged []*entries.Table, report *Report) error {
	tables := slices.DeleteFunc(slices.Clone(arranged), func(t *entries.Table) bool { return t.Rows == 0 })
	before, numbered := 0, 0
	listed := func(t *entries.Table) bool { return t.Layout.Triplets || t.IsSparse() && !t.Full }
	report.Matrix = !listed(tables[0])
	for _, file := range tables {
		if report.Fields == nil {
			report.Fields = file.Fields()
		}
		if f.Layout == "" && !file.IsSparse() && !tables[0].IsSparse() && listed(file) != listed(tables[0]) {
			return fault.Input("%s reads as %s, but %s as %s; say which holds for all with --layout",
				tables[0].Path, tables[0].Format, file.Path, file.Format)
		}
		l := &file.Layout
		if l.Triplets && len(report.Fields) == 3 && f.Trained.Fields == nil &&
			file.ColumnLike(report.Fields[0]) == l.Columns[1] && file.ColumnLike(report.Fields[1]) == l.Columns[0] {
			slices.Reverse(l.Columns[:2])
			report.noticef("%s: the ids were matched by name to those of the other files", file.Path)
		}
		switch {
		case listed(file), f.Transpose && file.HasRowIDs(), !f.Transpose && file.Names != nil:
			continue
		case f.Transpose:
			l.FirstRow, before = before, before+file.Rows+file.Gaps
		case file.IsSparse():
			l.FirstCol, before = before, before+file.Cols
		default:
			l.FirstCol, before = before, before+len(l.Columns)
		}
		numbered++
	}
	if numbered > 1 {
		report.noticef("the agents' columns have no ids, so they were numbered on from one file to the next")
	}
	return nil
}
