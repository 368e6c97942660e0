package shard

import (
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// chooseColumns returns the columns to read from this agent's file. One file
// is the pattern for the others. Every agent checks all files, so all reach the same verdict.
func (f *files) chooseColumns(report *Report) ([]int, error) {
	tables := f.filled()
	pattern := tables[max(0, slices.IndexFunc(tables, func(t *table.Table) bool { return t.Names != nil }))]
	if len(f.Columns) == 0 {
		shareLeftOut(tables)
	}
	choice := f.choice()
	columns, notices, err := pattern.Select(choice)
	if len(f.Want) > 0 && pattern.Names != nil && !slices.Equal(pattern.NamesOf(columns), f.Want) {
		notices = []string{"the model's columns were picked by name"}
		columns, err = pattern.Named(f.Want)
	}
	if err != nil {
		return nil, err
	}
	if known := f.Trained.Cols; pattern.OpenEnded && known > 0 && len(columns) > known &&
		len(choice.Keep)+len(choice.Drop) == 0 {
		notices = append(notices, "left out "+phrase.Count(len(columns)-known, "column",
			"columns")+" past the model's last")
		columns = columns[:known]
	}
	for _, col := range pattern.Suspects {
		if k := slices.Index(columns, col); k >= 0 && len(choice.Keep) == 0 {
			report.Suspects = append(report.Suspects, Suspect{k, col + 1, pattern.Column(col)})
		}
	}
	report.Notices = append(report.Notices, notices...)
	report.Cols, report.Names = len(columns), pattern.NamesOf(columns)

	mine := columns
	var reordered []string
	for _, file := range tables {
		matched := columns
		switch {
		case file.Names != nil && !slices.Equal(file.Names, pattern.Names):
			if matched, err = f.matchByName(file, pattern, report.Names); !slices.IsSorted(matched) {
				reordered = append(reordered, file.Path)
			}
		case file.Cols != pattern.Cols:
			// The difference may be just an index or labels.
			if matched, _, err = file.Select(choice); err == nil && (len(matched) != len(columns) || len(f.Columns) > 0) {
				err = fault.Input("%s has %d columns and %s has %d; every agent's file needs the same columns",
					file.Path, file.Cols, pattern.Path, pattern.Cols)
			}
		}
		if err != nil {
			return nil, err
		}
		if file == f.mine {
			mine = matched
		}
	}
	if reordered != nil {
		report.noticef("%s: columns were matched by name to those of %s", phrase.List(reordered), pattern.Path)
	}
	return mine, nil
}

// matchByName finds the pattern's columns in another file, which may have no further data unless columns were asked for.
func (f *files) matchByName(file, pattern *table.Table, names []string) ([]int, error) {
	columns, err := file.Named(names)
	if err != nil {
		return nil, fault.Input("%w; every agent's file needs the columns of %s", err, pattern.Path)
	}
	used := make([]bool, file.Cols)
	for _, col := range columns {
		used[col] = true
	}
	for col, name := range file.Names {
		if len(f.Columns)+len(f.Want) == 0 && !used[col] && file.LeftOut[col] == "" &&
			!slices.Contains(pattern.Names, name) {
			return nil, fault.Input("%s has the column %s and %s has not; name the common ones with --columns",
				file.Path, file.Column(col), pattern.Path)
		}
	}
	return columns, nil
}

// shareLeftOut leaves out everywhere a column that is text or an index in any
// file, or empty in all. Columns are the same if their names are, or else their places in files of equal width.
func shareLeftOut(tables []*table.Table) {
	type column struct {
		name         string
		place, width int
	}
	identify := func(file *table.Table, col int) column {
		if file.Names != nil && file.Names[col] != "" {
			return column{name: file.Names[col]}
		}
		return column{place: col, width: file.Cols}
	}
	if len(tables) == 1 {
		return
	}
	reasons := map[column]table.Reason{}
	for _, file := range tables {
		for col := range file.Cols {
			key, reason := identify(file, col), file.LeftOut[col]
			if earlier, seen := reasons[key]; !seen || earlier == table.Blank || earlier == "" && reason != table.Blank {
				reasons[key] = reason
			}
		}
	}
	for _, file := range tables {
		file.LeftOut = map[int]table.Reason{}
		for col := range file.Cols {
			if reason := reasons[identify(file, col)]; reason != "" {
				file.LeftOut[col] = reason
			}
		}
	}
}

func (s Source) choice() table.Choice { return table.Choice{Keep: s.Columns, Drop: s.DropColumns} }
