package shard

import (
	"slices"

	"dprg-mpi/internal/data/datafile/joined"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
)

// selection is the part of its table that an agent reads.
type selection struct {
	columns []int
	// With Transpose the columns are samples, and rows gives the table's row for each feature. It is nil for all.
	rows              []int
	samples, features int  // of all agents
	byColumns         bool // whether the sink gets the table's columns as its rows

	grid  *grid.Grid // of the features, as in Shape
	cells []int
}

func (s Source) choice() table.Choice {
	return table.Choice{Keep: s.Columns, Drop: s.DropColumns, Listed: s.ColumnsFrom != ""}
}

// chooseColumns chooses the features where they are columns.
func (f *files) chooseColumns(report *Report) (chosen selection, err error) {
	described, own := f.mine, []int(nil) // own has this agent's column for each one of described, unless they are alike
	if f.private {
		described, own, err = f.matchAgents(report)
	} else if f.Trained.Grid != nil && f.mine.Grid != nil {
		described, own, err = f.matchModel(report)
	}
	if err != nil {
		return chosen, err
	}
	columns, err := f.pickColumns(described, report)
	if err != nil {
		return chosen, err
	}
	report.Names = described.FindableNames(columns)
	if counted := described.Alleles.Counted; len(counted) > slices.Max(columns) {
		report.Alleles = table.Pick(counted, columns)
	}
	chosen.columns, chosen.features, chosen.grid = columns, len(columns), described.Grid
	if own != nil {
		chosen.columns = table.Pick(own, columns)
	}
	if chosen.grid != nil && !isAll(columns, described.Cols) {
		chosen.cells = columns
	}
	for _, file := range f.all {
		chosen.samples += file.Rows
	}
	return chosen, nil
}

// isAll tells whether a choice is all of so many items, in their order.
func isAll(chosen []int, items int) bool { return len(chosen) == items && slices.IsSorted(chosen) }

// pickColumns applies the user's choice, or the model's.
func (f *files) pickColumns(t *table.Table, report *Report) ([]int, error) {
	choice := f.choice()
	columns, notices, err := t.Select(choice)
	if len(f.Want) > 0 && t.Names != nil && !slices.Equal(t.NamesOf(columns), f.Want) {
		notices = []string{"the model's columns were picked by name"}
		columns, err = t.Named(f.Want)
	}
	if err != nil {
		return nil, err
	}
	if known := f.Trained.Cols; t.OpenEnded && known > 0 && len(columns) > known && len(choice.Keep)+len(choice.Drop) == 0 {
		notices = append(notices, "left out "+phrase.Count(len(columns)-known, "column", "columns")+" past the model's last")
		columns = columns[:known]
	}
	for _, col := range t.Suspects {
		if k := slices.Index(columns, col); k >= 0 && len(choice.Keep) == 0 {
			report.Suspects = append(report.Suspects, Suspect{k, col + 1, t.Column(col)})
		}
	}
	report.Notices = append(report.Notices, notices...)
	return columns, t.CheckWhole(columns)
}

// matchAgents describes the agents' files as one table. Each agent sees only the names of one other file, the pattern.
func (f *files) matchAgents(report *Report) (described *table.Table, own []int, err error) {
	plan := joined.Plan{Pattern: f.leaders([]*table.Table{f.mine})[0]}
	part, err := plan.Align(f.mine)
	if err != nil {
		return nil, nil, err
	}
	f.Sync()
	f.mine.Alleles = part.File.Alleles
	own, part.File, part.Columns = part.Columns, f.mine.Brief(), nil
	if parts := collective.Gather(f, part); f.Rank() == 0 {
		if described, err = plan.Stack(plan.Pattern.Path, parts); err != nil {
			return nil, nil, err
		}
	}
	f.Sync()
	described = collective.Announce(f, described)
	for col, reason := range described.LeftOut {
		if own != nil {
			col = own[col]
		}
		if col >= 0 && f.mine.Rows > 0 && reason != table.Blank {
			f.mine.LeaveOut(col, reason)
		}
	}
	var reordered []string
	if !slices.IsSorted(slices.DeleteFunc(slices.Clone(own), func(col int) bool { return col < 0 })) {
		reordered = []string{f.mine.Path}
	}
	if reordered = slices.Concat(collective.AllGather(f, reordered)...); len(reordered) > 0 {
		how := "name"
		if described.Grid != nil {
			how = "their coordinates"
		}
		report.noticef("%s: columns were matched by %s to those of %s", phrase.List(reordered), how, plan.Pattern.Path)
	}
	return described, own, nil
}

// matchModel describes the table as if it were on the model's grid.
func (f *files) matchModel(report *Report) (*table.Table, []int, error) {
	own, err := f.mine.Grid.Match(f.Trained.Grid)
	if err != nil {
		return nil, nil, fault.Input("%s and the model are on different grids: %w", f.Path, err)
	}
	described := *f.mine
	if described.Grid = f.Trained.Grid; own != nil {
		described.Cols = len(own)
		report.noticef("the cells were matched by their coordinates to those of the model")
	}
	return &described, own, nil
}

// chooseTransposed chooses the columns that are samples, and the rows that are features. The row labels take the
// place of names, and the first file that has some is the pattern for the others.
func (f *files) chooseTransposed(report *Report) (chosen selection, err error) {
	features, err := f.features()
	if err != nil {
		return chosen, err
	}
	f.Sync()
	pattern := f.leaders([]*table.Table{features})[0]
	if !f.private {
		features = pattern
	}
	choice, want := f.choice(), f.Want
	if choice.Listed && f.listsFeatures(pattern) {
		want, choice = choice.Keep, table.Choice{Drop: choice.Drop}
	}
	if len(want) > 0 && pattern.Names != nil {
		pattern = &table.Table{File: stream.File{Path: "the model or --columns-from"}, Cols: len(want), Names: want}
	}
	var notices []string
	if f.mine.Rows > 0 {
		if chosen.rows, err = matchRows(features, pattern, len(want) > 0); err != nil {
			return chosen, err
		}
		if chosen.columns, notices, err = f.mine.Select(choice); err != nil {
			return chosen, err
		}
	}
	if err := f.mine.CheckWhole(chosen.columns); err != nil {
		return chosen, err
	}
	f.Sync()
	if chosen.samples, chosen.features = len(chosen.columns), pattern.Cols; f.private {
		chosen.samples = collective.Total(f, chosen.samples)
		notices = collective.Fold(f, notices, func(a, b []string) []string {
			return append(a, slices.DeleteFunc(b, func(notice string) bool { return slices.Contains(a, notice) })...)
		})
	}
	report.Summary += ", transposed"
	report.Notices, report.Names = append(report.Notices, notices...), pattern.Names
	return chosen, nil
}

// listsFeatures tells whether --columns-from names row labels, as a list of genes does for genes x cells.
func (f *files) listsFeatures(features *table.Table) bool {
	asColumn := 0
	if slices.Contains(f.mine.Names, f.Columns[0]) {
		asColumn = 1
	}
	return collective.Total(f, asColumn) == 0 && slices.ContainsFunc(features.Find(f.Columns), func(row int) bool {
		return row >= 0
	})
}

// features describes the transpose of the table that this agent inspected, if any, by its shape and names alone.
func (f *files) features() (*table.Table, error) {
	t := &table.Table{File: f.mine.File}
	if !f.private && f.Rank() > 0 || f.mine.Rows == 0 {
		return t, nil
	}
	labels, err := f.mine.RowLabels(0, f.mine.Rows)
	t.Rows, t.Cols, t.Names = f.mine.Cols, f.mine.Rows, labels
	return t, err
}

// matchRows returns this agent's row for each of the pattern's, or nil if they are alike.
func matchRows(mine, pattern *table.Table, mayHaveMore bool) ([]int, error) {
	switch {
	case mine.Cols != pattern.Cols && (mine.Names == nil || !mayHaveMore):
		return nil, fault.Input("%s has %d rows and %s has %d; with --transpose every agent's file needs the same rows",
			mine.Path, mine.Cols, pattern.Path, pattern.Cols)
	case mine.Names == nil || slices.Equal(mine.Names, pattern.Names):
		return nil, nil
	}
	rows, err := mine.Named(pattern.Names)
	if err != nil {
		return nil, fault.Input("%w (with --transpose these are its row labels, which have to match those of %s)",
			err, pattern.Path)
	}
	return rows, nil
}
