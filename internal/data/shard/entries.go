package shard

import (
	"fmt"
	"iter"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/entries"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
)

// Ratings holds one agent's columns of a partly observed matrix. Ids are in
// numeric order if all are numbers, else in lexical order.
type Ratings struct {
	Fields []string // as in the Report
	RowIDs []string // of all rows, the same on every agent
	ColIDs []string // of this agent's columns

	// Column j has the entries from Start[j] up to Start[j+1], with Index ascending.
	Start []int
	Index []int32
	Value []float64

	textIDs [2]bool // as in the Report
}

// Entries reads a partly observed matrix and gives each agent its columns. Of
// two entries for one place, the later counts.
func Entries(t comm.Transport, src Source) (*Ratings, Report, error) {
	f, list, report, err := readList(t, src)
	if err != nil {
		return nil, Report{}, err
	}
	r := &Ratings{Fields: report.Fields, textIDs: report.TextIDs}
	var rows []int32
	r.RowIDs, rows = unite(t, list.RowIDs)
	var homes []home
	if !f.private {
		r.ColIDs, homes, report.Cols = f.divideColumns(list.ColIDs)
	} else if r.ColIDs, homes, report.Cols, err = f.claimColumns(list); err != nil {
		return nil, Report{}, err
	}
	held := [][]Entry{list.Entries}
	mine := func(bool) iter.Seq[[]Entry] { return slices.Values(held) }
	if f.private || t.Size() == 1 {
		for k, e := range list.Entries {
			list.Entries[k].Row, list.Entries[k].Col = rows[e.Row], homes[e.Col].Number
		}
	} else {
		mine, held = route(t, list.Entries, rows, homes).blocks, nil
	}
	*list = entries.List{}
	memory.Collect()
	c := compress(mine, len(r.ColIDs))
	c.sort(func(_, later float64) float64 { return later })
	r.Start, r.Index, r.Value = c.start, c.index, c.value

	var sum checksum
	c.addTo(&sum)
	sum.add(fmt.Append(nil, r.RowIDs, r.ColIDs))
	report.Checksum = sum.with(len(r.Value))
	report.Rows = len(r.RowIDs)
	memory.Collect()
	report.Entries, report.Duplicates = collective.Total(t, len(r.Value)), collective.Total(t, c.duplicates)
	if report.guessed && report.Duplicates > report.Entries {
		return nil, Report{}, fault.Input("%s: as triplets (row, column, value), %d of its %d lines would repeat "+
			"the place of another; pass --layout matrix if it is a table, name the three fields with --columns, "+
			"or pass --layout triplets to keep the last value for each place",
			f.Path, report.Duplicates, report.Duplicates+report.Entries)
	}
	if report.Duplicates > 0 {
		report.noticef("%s: the last value for a place was kept",
			phrase.Count(report.Duplicates, "duplicate entry", "duplicate entries"))
	}
	return r, report, f.finish(&report)
}

// TestEntries reads entries to test on. Each goes to one agent: the owner of
// its column, if training had that column. Col indexes train.ColIDs. Duplicates are all kept.
func TestEntries(t comm.Transport, src Source, train *Ratings) ([]Entry, Report, error) {
	src.Trained.Fields, src.Trained.TextIDs = train.Fields, &train.textIDs
	f, list, report, err := readList(t, src)
	if err != nil {
		return nil, Report{}, err
	}
	allRows, _ := unite(t, list.RowIDs)
	homes, cols := locate(t, train.ColIDs, nil, list.ColIDs)
	report.Rows, report.Cols = len(allRows), cols
	rows, unseen := positions(list.RowIDs, train.RowIDs), 0
	for _, e := range list.Entries {
		if rows[e.Row] < 0 || homes[e.Col].Number < 0 {
			unseen++
		}
	}
	for k := range homes {
		if homes[k].Agent < 0 {
			homes[k].Agent = int32(t.Rank())
		}
	}
	routed := route(t, list.Entries, rows, homes)
	var mine []Entry
	for block := range routed.blocks(false) {
		mine = append(mine, block...)
	}

	var sum checksum
	sum.add(memory.Bytes(mine))
	report.Checksum, report.Entries = sum.with(len(mine)), collective.Total(t, len(mine))
	if unseen = collective.Total(t, unseen); unseen > 0 {
		report.noticef("%s a row or a column that the training data lacks",
			phrase.Count(unseen, "entry has", "entries have"))
	}
	return mine, report, f.finish(&report)
}

// divideColumns divides the sorted columns of a shared table. It returns this agent's, the homes of the
// ids that it has read, and the number of all.
func (f *files) divideColumns(ids []string) (mine []string, homes []home, total int) {
	all, places := unite(f, ids)
	at := f.homes(len(all))
	for _, place := range places {
		homes = append(homes, at(place))
	}
	return table.Pick(all, f.owned(len(all))), homes, len(all)
}

// claimColumns is divideColumns where each agent keeps the columns in which its own file has entries.
// A column without any goes to the first agent that names it.
func (f *files) claimColumns(list *entries.List) (mine []string, homes []home, total int, err error) {
	filled := make([]bool, len(list.ColIDs))
	for _, e := range list.Entries {
		filled[e.Col] = true
	}
	homes, total = locate(f, list.ColIDs, filled, list.ColIDs)
	order, _ := sortIDs(f, list.ColIDs)
	for _, col := range order {
		if holder := int(homes[col].Agent); holder == f.Rank() {
			homes[col].Number, mine = int32(len(mine)), append(mine, list.ColIDs[col])
		} else if filled[col] {
			return nil, nil, 0, fault.Input("column %q has entries in both %s and %s, but a column belongs to one agent; "+
				"if the files are divided by the other id, add or remove --transpose; or write * for {agent}",
				list.ColIDs[col], f.all[holder].Path, f.mine.Path)
		}
	}
	f.Sync()
	return mine, homes, total, nil
}

// finish completes the summary, and refuses a source without entries.
func (f *files) finish(report *Report) error {
	if report.Entries == 0 {
		return fault.Input("%s: holds no observed entries", f.Path)
	}
	report.summarize()
	return nil
}
