package shard

import (
	"fmt"
	"maps"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/fault"
)

// Ratings holds one agent's columns of a partly observed matrix. Ids are in
// numeric order if all are numbers, else in lexical order.
type Ratings struct {
	RowIDs []string // of all rows, the same on every agent
	ColIDs []string // of this agent's columns

	// Column j has the entries from Start[j] up to Start[j+1], with Index ascending.
	Start []int
	Index []int32
	Value []float64
}

// Entries reads a partly observed matrix and gives each agent its columns. Of
// two entries for one place, the later counts.
func Entries(t comm.Transport, src Source) (*Ratings, Report, error) {
	f, pile, report, err := readPile(t, src)
	if err != nil {
		return nil, Report{}, err
	}
	r := &Ratings{RowIDs: Merge(t, pile.RowIDs, unite)}
	allCols := Merge(t, pile.ColIDs, unite)
	renumber(pile, r.RowIDs, allCols)
	owner := f.split(len(allCols))
	if f.private {
		if owner, err = f.holders(pile, allCols); err != nil {
			return nil, Report{}, err
		}
	}
	for col, id := range allCols {
		if owner(col) == t.Rank() {
			r.ColIDs = append(r.ColIDs, id)
		}
	}
	local := localNumbers(len(allCols), t.Size(), owner)
	place := func(e *Entry) int {
		rank := owner(int(e.Col))
		e.Col = local[e.Col]
		return rank
	}
	piles := [][]Entry{pile.Entries}
	if f.private {
		for k := range pile.Entries {
			place(&pile.Entries[k])
		}
	} else {
		piles = route(t, pile.Entries, place)
	}
	c := compress(piles, len(r.ColIDs), func(_, later float64) float64 { return later })
	r.Start, r.Index, r.Value = c.start, c.index, c.value

	var sum checksum
	c.addTo(&sum)
	sum.add(fmt.Append(nil, r.RowIDs, r.ColIDs))
	report.Checksum = sum.with(len(r.Value))
	report.Rows, report.Cols = len(r.RowIDs), len(allCols)
	report.Entries, report.Duplicates = total(t, len(r.Value)), total(t, c.duplicates)
	if report.Duplicates > 0 {
		report.noticef("%s: the last value for a place was kept", datafile.Count(report.Duplicates, "duplicate entry", "duplicate entries"))
	}
	return r, report, f.finish(&report)
}

// TestEntries reads entries to test on. Each goes to one agent: the owner of
// its column, if training had that column. Col indexes train.ColIDs. Duplicates are all kept.
func TestEntries(t comm.Transport, src Source, train *Ratings) ([]Entry, Report, error) {
	f, pile, report, err := readPile(t, src)
	if err != nil {
		return nil, Report{}, err
	}
	size := func(ids [][]string) int { return len(union(ids)) }
	report.Rows, report.Cols = Merge(t, pile.RowIDs, size), Merge(t, pile.ColIDs, size)
	var allCols []string
	var owners []int
	for rank, ids := range allGather(t, train.ColIDs) {
		allCols, owners = append(allCols, ids...), append(owners, slices.Repeat([]int{rank}, len(ids))...)
	}
	renumber(pile, train.RowIDs, allCols)
	local := localNumbers(len(allCols), t.Size(), func(col int) int { return owners[col] })
	unseen := 0
	entries := slices.Concat(route(t, pile.Entries, func(e *Entry) int {
		if e.Row < 0 || e.Col < 0 {
			unseen++
		}
		if e.Col < 0 {
			return t.Rank()
		}
		rank := owners[e.Col]
		e.Col = local[e.Col]
		return rank
	})...)

	var sum checksum
	sum.add(datafile.Memory(entries))
	report.Checksum, report.Entries = sum.with(len(entries)), total(t, len(entries))
	if unseen = total(t, unseen); unseen > 0 {
		report.noticef("%s a row or a column that the training data lacks", datafile.Count(unseen, "entry has", "entries have"))
	}
	return entries, report, f.finish(&report)
}

// readPile has each agent parse its part of the entries, wherever they belong.
func readPile(t comm.Transport, src Source) (*files, *datafile.Pile, Report, error) {
	f, err := inspect(t, src, func(path string, options datafile.Options) (*datafile.Table, error) {
		table, err := datafile.Inspect(path, options)
		if err != nil {
			return nil, err
		}
		return table, table.ChooseLayout(src.Layout, datafile.Choice{Keep: src.Columns, Drop: src.DropColumns})
	})
	if err != nil {
		return nil, nil, Report{}, err
	}
	report := f.report()
	if err := f.alignLayouts(&report); err != nil {
		return nil, nil, Report{}, err
	}
	pile, err := f.mine.ReadEntries(f.piece())
	if err != nil {
		return nil, nil, Report{}, err
	}
	t.Sync()
	if missing := total(t, pile.Missing); missing > 0 {
		report.noticef("skipped %s without a value", datafile.Count(missing, "entry", "entries"))
	}
	if example := Merge(t, pile.Respelled, slices.Max[[]string]); example != "" {
		report.noticef("ids written as floats were read as integers, such as %s", example)
	}
	if src.Transpose {
		report.Summary += ", transposed"
		pile.RowIDs, pile.ColIDs = pile.ColIDs, pile.RowIDs
		for k, e := range pile.Entries {
			pile.Entries[k].Row, pile.Entries[k].Col = e.Col, e.Row
		}
	}
	return f, pile, report, nil
}

// alignLayouts checks that the agents' files are of one kind. Matrices whose
// columns have no ids are blocks side by side, so their numbering runs on.
func (f *files) alignLayouts(report *Report) error {
	tables, before, numbered := f.filled(), 0, 0
	listed := func(t *datafile.Table) bool { return t.Layout.Triplets || t.Market != nil && !t.Market.Dense }
	for _, table := range tables {
		if f.Layout == "" && table.Market == nil && tables[0].Market == nil && listed(table) != listed(tables[0]) {
			return fault.Input("%s reads as %s, but %s as %s; say which holds for all with --layout", tables[0].Path, tables[0].Format, table.Path, table.Format)
		}
		l := table.Layout
		switch {
		case listed(table), f.Transpose && l.Labels >= 0, !f.Transpose && table.Names != nil:
			continue
		case f.Transpose:
			l.FirstRow, before = before, before+table.Rows
			if table.Text != nil {
				before += table.Text.Gaps
			}
		case table.Market != nil:
			l.FirstCol, before = before, before+table.Cols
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

// holders gives each column to the agent whose own file has entries in it. Columns without any go to the first that names them.
func (f *files) holders(pile *datafile.Pile, allCols []string) (func(col int) int, error) {
	claims := map[int32]bool{} // whether with entries
	for _, col := range positions(pile.ColIDs, allCols) {
		claims[col] = false
	}
	for k, e := range pile.Entries {
		if k == 0 || e.Col != pile.Entries[k-1].Col {
			claims[e.Col] = true
		}
	}
	type verdict struct {
		Owners []int32
		Clash  string
	}
	v := Merge(f, claims, func(all []map[int32]bool) verdict {
		v := verdict{Owners: slices.Repeat([]int32{-1}, len(allCols))}
		held := make([]bool, len(allCols))
		for rank, claims := range all {
			for _, col := range slices.Sorted(maps.Keys(claims)) {
				if claims[col] && held[col] {
					return verdict{Clash: fmt.Sprintf("column %q has entries in both %s and %s", allCols[col], f.all[v.Owners[col]].Path, f.all[rank].Path)}
				}
				if claims[col] || v.Owners[col] < 0 {
					v.Owners[col], held[col] = int32(rank), claims[col]
				}
			}
		}
		return v
	})
	if v.Clash != "" {
		return nil, fault.Input("%s, but a column belongs to one agent; if the files are divided by the other id, add or remove --transpose", v.Clash)
	}
	return func(col int) int { return int(v.Owners[col]) }, nil
}

// finish completes the summary, and refuses a source without entries.
func (f *files) finish(report *Report) error {
	if report.Entries == 0 {
		return fault.Input("%s: holds no observed entries", f.Path)
	}
	report.summarize()
	return nil
}

func union(lists [][]string) []string {
	if len(lists) == 1 {
		return slices.Clone(lists[0])
	}
	all := map[string]struct{}{}
	for _, ids := range lists {
		for _, id := range ids {
			all[id] = struct{}{}
		}
	}
	return slices.Collect(maps.Keys(all))
}

func unite(lists [][]string) []string {
	ids := union(lists)
	datafile.SortIDs(ids)
	return ids
}

// positions returns where each of ids is in all, or -1.
func positions(ids, all []string) []int32 {
	number := make(map[string]int, len(ids))
	for k, id := range ids {
		number[id] = k
	}
	found := slices.Repeat([]int32{-1}, len(ids))
	for position, id := range all {
		if k, ok := number[id]; ok {
			found[k] = int32(position)
		}
	}
	return found
}

// renumber makes the pile's entries index other lists of ids.
func renumber(pile *datafile.Pile, rowIDs, colIDs []string) {
	rows, cols := positions(pile.RowIDs, rowIDs), positions(pile.ColIDs, colIDs)
	for k, e := range pile.Entries {
		pile.Entries[k].Row, pile.Entries[k].Col = rows[e.Row], cols[e.Col]
	}
}
