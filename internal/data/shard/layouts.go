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

// Request is what the source says of the layout of its entries.
func (s Source) Request() entries.Request {
	return entries.Request{
		Layout: s.Layout, Choice: s.choice(), Implicit: s.Implicit, Fields: s.Trained.Fields, TextIDs: s.Trained.TextIDs,
	}
}

// readList has each agent parse its part of the entries, wherever they belong.
func readList(t comm.Transport, src Source) (*files, *entries.List, Report, error) {
	var layout entries.Layout
	f, err := inspect(t, src, func(src Source, file *table.Table) error {
		arranged, err := entries.Arrange(file, src.Request())
		if err == nil {
			layout = arranged.Layout
		}
		return err
	})
	if err != nil {
		return nil, nil, Report{}, err
	}
	if !f.private {
		layout = collective.Announce(t, layout)
	}
	report, mine := f.report(), &entries.Table{Table: f.mine, Layout: layout}
	if err := f.alignLayouts(mine, &report); err != nil {
		return nil, nil, Report{}, err
	}
	list, err := f.readSpelled(mine, &report)
	if err != nil {
		return nil, nil, Report{}, err
	}
	if missing := collective.Total(t, list.Missing); missing > 0 {
		report.noticef("skipped %s without a value", phrase.Count(missing, "entry", "entries"))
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

// readSpelled reads this agent's part. Whether ids such as 1E2 are numbers shows only
// when all agents have read theirs, so in the rare case that they are not, it reads again.
func (f *files) readSpelled(t *entries.Table, report *Report) (*entries.List, error) {
	for {
		list, err := t.Read(f.piece())
		if err != nil {
			return nil, err
		}
		f.Sync()
		again, example := false, ""
		for side, own := range list.Spelling {
			all := collective.Fold(f, own, entries.Spelling.With)
			if all.Text && f.Trained.TextIDs == nil {
				t.Layout.TextIDs[side], again = true, again || all.Respelled != ""
			}
			example = max(example, all.Respelled)
		}
		if again {
			continue
		}
		if report.TextIDs = t.Layout.TextIDs; example != "" {
			report.noticef("ids written as floats were read as integers, such as %s", example)
		}
		return list, nil
	}
}

// outline is what the agents must know of each other's layouts.
type outline struct {
	Listed, Sparse, Guessed bool
	Fields                  []string
	Numbered                int // how many of the file's future columns there are, if they have no ids
}

func (f *files) outlineOf(t *entries.Table) outline {
	o := outline{
		Listed: t.Layout.Triplets || t.IsSparse() && !t.Full, Sparse: t.IsSparse(), Guessed: t.Layout.Guessed,
		Fields: t.Fields(),
	}
	switch {
	case t.Rows == 0, o.Listed, f.Transpose && t.HasRowIDs(), !f.Transpose && t.Names != nil:
	case f.Transpose:
		o.Numbered = t.Rows + t.Gaps
	case t.IsSparse():
		o.Numbered = t.Cols
	default:
		o.Numbered = len(t.Layout.Columns)
	}
	return o
}

// alignLayouts checks that the agents' files are of one kind. Matrices whose
// columns have no ids are blocks side by side, so their numbering runs on.
func (f *files) alignLayouts(mine *entries.Table, report *Report) error {
	outlines := []outline{f.outlineOf(mine)}
	if f.private {
		outlines = collective.AllGather(f, outlines[0])
	}
	lead, before, numbered := slices.IndexFunc(f.all, isFilled), 0, 0
	first := outlines[lead]
	report.Matrix, report.guessed = !first.Listed, first.Guessed
	for k, o := range outlines {
		if !isFilled(f.all[k]) {
			continue
		}
		if report.Fields == nil {
			report.Fields = o.Fields
		}
		if f.Layout == "" && !o.Sparse && !first.Sparse && o.Listed != first.Listed {
			return fault.Input("%s reads as %s, but %s as %s; say which holds for all with --layout",
				f.all[lead].Path, f.all[lead].Format, f.all[k].Path, f.all[k].Format)
		}
		named := &table.Table{Names: o.Fields}
		if o.Listed && len(report.Fields) == 3 && f.Trained.Fields == nil &&
			named.ColumnLike(report.Fields[0]) == 1 && named.ColumnLike(report.Fields[1]) == 0 {
			if report.noticef("%s: the ids were matched by name to those of the other files", f.all[k].Path); k == f.Rank() {
				slices.Reverse(mine.Layout.Columns[:2])
			}
		}
		if k == f.Rank() && o.Numbered > 0 && f.Transpose {
			mine.Layout.FirstRow = before
		} else if k == f.Rank() && o.Numbered > 0 {
			mine.Layout.FirstCol = before
		}
		before, numbered = before+o.Numbered, numbered+min(o.Numbered, 1)
	}
	if numbered > 1 {
		report.noticef("the agents' columns have no ids, so they were numbered on from one file to the next")
	}
	return nil
}
