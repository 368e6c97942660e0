package shard

import (
	"slices"

	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/fault"
)

// chooseColumns returns the columns to read from this agent's file. One file
// is the pattern for the others. Every agent checks all files, so all reach the same verdict.
func (f *files) chooseColumns(report *Report) ([]int, error) {
	tables := f.filled()
	pattern := tables[max(0, slices.IndexFunc(tables, func(t *datafile.Table) bool { return t.Names != nil }))]
	if len(f.Columns) == 0 {
		shareLeftOut(tables)
	}
	choice := datafile.Choice{Keep: f.Columns, Drop: f.DropColumns}
	columns, notices, err := pattern.Select(choice)
	if len(f.Want) > 0 && pattern.Names != nil && !slices.Equal(pattern.NamesOf(columns), f.Want) {
		notices = []string{"the model's columns were picked by name"}
		columns, err = pattern.Named(f.Want)
	}
	if err != nil {
		return nil, err
	}
	report.Notices = append(report.Notices, notices...)
	report.Cols, report.Names = len(columns), pattern.NamesOf(columns)

	mine := columns
	var reordered []string
	for _, table := range tables {
		matched := columns
		switch {
		case table.Names != nil && !slices.Equal(table.Names, pattern.Names):
			if matched, err = f.matchByName(table, pattern, report.Names); !slices.IsSorted(matched) {
				reordered = append(reordered, table.Path)
			}
		case table.Cols != pattern.Cols:
			// The difference may be just an index or labels.
			if matched, _, err = table.Select(choice); err == nil && (len(matched) != len(columns) || len(f.Columns) > 0) {
				err = fault.Input("%s has %d columns and %s has %d; every agent's file needs the same columns", table.Path, table.Cols, pattern.Path, pattern.Cols)
			}
		}
		if err != nil {
			return nil, err
		}
		if table == f.mine {
			mine = matched
		}
	}
	if reordered != nil {
		report.noticef("%s: columns were matched by name to those of %s", datafile.List(reordered), pattern.Path)
	}
	return mine, nil
}

// matchByName finds the pattern's columns in another file, which may have no further data unless columns were asked for.
func (f *files) matchByName(table, pattern *datafile.Table, names []string) ([]int, error) {
	columns, err := table.Named(names)
	if err != nil {
		return nil, fault.Input("%w; every agent's file needs the columns of %s", err, pattern.Path)
	}
	used := make([]bool, table.Cols)
	for _, col := range columns {
		used[col] = true
	}
	for col, name := range table.Names {
		if len(f.Columns)+len(f.Want) == 0 && !used[col] && table.LeftOut[col] == "" && !slices.Contains(pattern.Names, name) {
			return nil, fault.Input("%s has the column %s and %s has not; name the common ones with --columns", table.Path, table.Column(col), pattern.Path)
		}
	}
	return columns, nil
}

// shareLeftOut leaves out everywhere a column that is text or an index in any
// file, or empty in all. Columns are the same if their names are, or else their places in files of equal width.
func shareLeftOut(tables []*datafile.Table) {
	type column struct {
		name         string
		place, width int
	}
	identify := func(table *datafile.Table, col int) column {
		if table.Names != nil && table.Names[col] != "" {
			return column{name: table.Names[col]}
		}
		return column{place: col, width: table.Cols}
	}
	if len(tables) == 1 {
		return
	}
	reasons := map[column]datafile.Reason{}
	for _, table := range tables {
		for col := range table.Cols {
			key, reason := identify(table, col), table.LeftOut[col]
			if earlier, seen := reasons[key]; !seen || earlier == datafile.Blank || earlier == "" && reason != datafile.Blank {
				reasons[key] = reason
			}
		}
	}
	for _, table := range tables {
		table.LeftOut = map[int]datafile.Reason{}
		for col := range table.Cols {
			if reason := reasons[identify(table, col)]; reason != "" {
				table.LeftOut[col] = reason
			}
		}
	}
}
