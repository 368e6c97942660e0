package shard

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"dprg-mpi/comm"
	"dprg-mpi/internal/data/datafile/entries"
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
}

// Entries reads a partly observed matrix and gives each agent its columns. Of
// two entries for one place, the later counts.
func Entries(t comm.Transport, src Source) (*Ratings, Report, error) {
	f, list, report, err := readList(t, src)
	if err != nil {
		return nil, Report{}, err
	}
	r := &Ratings{Fields: report.Fields, RowIDs: collective.Merge(t, list.RowIDs, unite)}
	allCols := collective.Merge(t, list.ColIDs, unite)
	renumber(list, r.RowIDs, allCols)
	owner := f.split(len(allCols))
	if f.private {
		if owner, err = f.holders(list, allCols); err != nil {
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
	held := [][]Entry{list.Entries}
	mine := func(bool) iter.Seq[[]Entry] { return slices.Values(held) }
	if f.private || t.Size() == 1 {
		for k := range list.Entries {
			place(&list.Entries[k])
		}
	} else {
		mine = route(t, list.Entries, place).blocks
	}
	list.Entries = nil
	c := compress(mine, len(r.ColIDs))
	c.sort(func(_, later float64) float64 { return later })
	r.Start, r.Index, r.Value = c.start, c.index, c.value

	var sum checksum
	c.addTo(&sum)
	sum.add(fmt.Append(nil, r.RowIDs, r.ColIDs))
	report.Checksum = sum.with(len(r.Value))
	report.Rows, report.Cols = len(r.RowIDs), len(allCols)
	report.Entries, report.Duplicates = collective.Total(t, len(r.Value)), collective.Total(t, c.duplicates)
	if report.Duplicates > 0 {
		report.noticef("%s: the last value for a place was kept",
			phrase.Count(report.Duplicates, "duplicate entry", "duplicate entries"))
	}
	return r, report, f.finish(&report)
}

// TestEntries reads entries to test on. Each goes to one agent: the owner of
// its column, if training had that column. Col indexes train.ColIDs. Duplicates are all kept.
func TestEntries(t comm.Transport, src Source, train *Ratings) ([]Entry, Report, error) {
	src.Trained.Fields = train.Fields
	f, list, report, err := readList(t, src)
	if err != nil {
		return nil, Report{}, err
	}
	size := func(ids [][]string) int { return len(union(ids)) }
	report.Rows, report.Cols = collective.Merge(t, list.RowIDs, size), collective.Merge(t, list.ColIDs, size)
	var allCols []string
	var owners []int
	for rank, ids := range collective.AllGather(t, train.ColIDs) {
		allCols, owners = append(allCols, ids...), append(owners, slices.Repeat([]int{rank}, len(ids))...)
	}
	renumber(list, train.RowIDs, allCols)
	local := localNumbers(len(allCols), t.Size(), func(col int) int { return owners[col] })
	unseen := 0
	routed := route(t, list.Entries, func(e *Entry) int {
		if e.Row < 0 || e.Col < 0 {
			unseen++
		}
		if e.Col < 0 {
			return t.Rank()
		}
		rank := owners[e.Col]
		e.Col = local[e.Col]
		return rank
	})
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

// holders gives each column to the agent whose own file has entries in it. Columns without any go to the first that names them.
func (f *files) holders(list *entries.List, allCols []string) (func(col int) int, error) {
	claims := map[int32]bool{} // whether with entries
	for _, col := range positions(list.ColIDs, allCols) {
		claims[col] = false
	}
	for k, e := range list.Entries {
		if k == 0 || e.Col != list.Entries[k-1].Col {
			claims[e.Col] = true
		}
	}
	type verdict struct {
		Owners []int32
		Clash  string
	}
	v := collective.Merge(f, claims, func(all []map[int32]bool) verdict {
		v := verdict{Owners: slices.Repeat([]int32{-1}, len(allCols))}
		held := make([]bool, len(allCols))
		for rank, claims := range all {
			for _, col := range slices.Sorted(maps.Keys(claims)) {
				if claims[col] && held[col] {
					return verdict{Clash: fmt.Sprintf("column %q has entries in both %s and %s",
						allCols[col], f.all[v.Owners[col]].Path, f.all[rank].Path)}
				}
				if claims[col] || v.Owners[col] < 0 {
					v.Owners[col], held[col] = int32(rank), claims[col]
				}
			}
		}
		return v
	})
	if v.Clash != "" {
		return nil, fault.Input("%s, but a column belongs to one agent; "+
			"if the files are divided by the other id, add or remove --transpose", v.Clash)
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
	entries.SortIDs(ids)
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

// renumber makes the list's entries index other lists of ids.
func renumber(list *entries.List, rowIDs, colIDs []string) {
	rows, cols := positions(list.RowIDs, rowIDs), positions(list.ColIDs, colIDs)
	for k, e := range list.Entries {
		list.Entries[k].Row, list.Entries[k].Col = rows[e.Row], cols[e.Col]
	}
}
