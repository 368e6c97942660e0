// Package joined makes one table of several files. Files with the same columns lie one below the other, and files
// with the same rows and different columns, such as chromosomes, side by side.
//
// The work comes in three steps, so that agents can divide the files: a Plan is made from the Leaders,
// each file is aligned with it, and the parts are joined.
package joined

import (
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
)

// Plan says how the files go together.
type Plan struct {
	Pattern *table.Table // the file that the others are matched to; nil if none holds data
	Beside  bool
	Labels  []string // of the pattern's rows, if Beside
}

// Part is a file with its place in the joined table.
type Part struct {
	File *table.Table // without Names and Grid where they are the joined table's
	// The part begins at FirstRow and FirstCol. From there on, Rows and Columns give the file's own
	// for each of the joined table's, or -1. They are nil for the same order.
	FirstRow, FirstCol int
	Rows, Columns      []int

	Labelled bool                 // whether the file keeps row labels apart from its columns
	LeftOut  map[int]table.Reason // by the pattern's columns
	Lacks    []int                // the pattern's columns that the file has not
	Extra    []string             // the file's columns of data that the pattern has not
}

// Leaders returns the first two files that hold data, or the first two with names if there are any.
func Leaders(files []*table.Table) []*table.Table {
	named := slices.ContainsFunc(files, func(t *table.Table) bool { return t.Rows > 0 && t.Names != nil })
	files = slices.DeleteFunc(slices.Clone(files), func(t *table.Table) bool {
		return t.Rows == 0 || named && t.Names == nil
	})
	return files[:min(2, len(files))]
}

// NewPlan lays the files side by side if their Leaders have as many rows, and no name of data in common.
func NewPlan(leaders []*table.Table) (p Plan, err error) {
	if len(leaders) == 0 {
		return p, nil
	}
	p.Pattern = leaders[0]
	if len(leaders) == 1 || p.Pattern.Names == nil || p.Pattern.Rows != leaders[1].Rows {
		return p, nil
	}
	theirs := leaders[1].NamesOf(leaders[1].DataColumns())
	for k, col := range p.Pattern.Find(theirs) {
		if col >= 0 && !isPlaceholder(p.Pattern.Names[col]) && !isPlaceholder(theirs[k]) {
			return p, nil
		}
	}
	if p.Beside = len(theirs) > 0; p.Beside {
		p.Labels, err = p.Pattern.RowLabels(0, p.Pattern.Rows)
	}
	return p, err
}

// isPlaceholder tells a name that identifies nothing. PLINK and VCF write "." for a variant without an id.
func isPlaceholder(name string) bool { return name == "" || name == "." }

// AlignAll is Align for several files.
func (p Plan) AlignAll(files []*table.Table) (parts []Part, err error) {
	parts = make([]Part, len(files))
	for k := 0; k < len(files) && err == nil; k++ {
		parts[k], err = p.Align(files[k])
	}
	return parts, err
}

// Align finds how a file fits the pattern.
func (p Plan) Align(file *table.Table) (Part, error) {
	own := *file
	part := Part{File: &own}
	if file.Rows == 0 {
		own.Names, own.Grid = nil, nil
		return part, nil
	}
	labels, err := file.OwnLabels(0, 1)
	if part.Labelled = labels != nil; err != nil {
		return part, err
	}
	if p.Beside {
		return part, p.alignRows(&part)
	}
	if err := p.alignColumns(&part); err != nil {
		return part, err
	}
	if err := own.CountAlleles(part.Columns, p.Pattern.Alleles.Counted, p.Pattern.Path); err != nil {
		return part, err
	}
	own.Alleles = table.Alleles{Swapped: own.Alleles.Swapped}
	if own.Grid = nil; slices.Equal(file.Names, p.Pattern.Names) {
		own.Names = nil
	}
	part.LeftOut = map[int]table.Reason{}
	for col := 0; col < p.Pattern.Cols && (part.Columns != nil || file.LeftOut != nil); col++ {
		if at := part.column(col); at < 0 {
			part.Lacks = append(part.Lacks, col)
		} else if reason := file.LeftOut[at]; reason != "" {
			part.LeftOut[col] = reason
		}
	}
	return part, nil
}

// column returns the file's column for the k-th of the part, or -1.
func (p *Part) column(k int) int {
	switch {
	case p.Columns == nil:
		return k
	case k < len(p.Columns):
		return p.Columns[k]
	}
	return -1
}

// alignColumns goes by coordinates, else by names, else by position.
func (p Plan) alignColumns(part *Part) (err error) {
	file, pattern := part.File, p.Pattern
	switch {
	case file.Grid != nil && pattern.Grid != nil:
		if part.Columns, err = file.Grid.Match(pattern.Grid); err != nil {
			return fault.Input("%s and %s are on different grids: %w", file.Path, pattern.Path, err)
		}
	case file.Names != nil && !slices.Equal(file.Names, pattern.Names):
		part.Columns = file.Find(pattern.Names)
		places := table.Places(part.Columns, file.Cols)
		for _, col := range file.DataColumns() {
			if places[col] < 0 {
				part.Extra = append(part.Extra, file.Names[col])
			}
		}
	case file.Cols != pattern.Cols && (!file.OpenEnded || !pattern.OpenEnded):
		// The difference may be just an index or labels.
		own, theirs := file.DataColumns(), pattern.DataColumns()
		if len(own) != len(theirs) {
			return fault.Input("%s has %d columns and %s has %d; every file needs the same columns",
				file.Path, file.Cols, pattern.Path, pattern.Cols)
		}
		part.Columns = slices.Repeat([]int{-1}, pattern.Cols)
		for k, col := range theirs {
			part.Columns[col] = own[k]
		}
	}
	return nil
}

// alignRows goes by the labels, else by position. Only the pattern keeps its columns that are not data.
func (p Plan) alignRows(part *Part) error {
	file := part.File
	const needs = "files with different columns lie side by side, and need the same rows"
	switch {
	case file.Names == nil:
		return file.Errorf("has no header, unlike %s; files that lie side by side all need one", p.Pattern.Path)
	case file.Rows != p.Pattern.Rows:
		return fault.Input("%s has %d rows and %s has %d; %s", file.Path, file.Rows, p.Pattern.Path, p.Pattern.Rows, needs)
	case file.Path == p.Pattern.Path:
		return nil
	case file.LeftOut != nil:
		part.Columns = file.DataColumns()
	}
	labels, err := file.RowLabels(0, file.Rows)
	if err != nil || labels == nil || p.Labels == nil || slices.Equal(labels, p.Labels) {
		return err
	}
	part.Rows = (&table.Table{Names: labels}).Find(p.Labels)
	if k := slices.Index(part.Rows, -1); k >= 0 {
		return file.Errorf("has no row %s, which %s has; %s", phrase.Quote(p.Labels[k]), p.Pattern.Path, needs)
	}
	if !slices.Equal(table.Unique(labels), labels) {
		return file.Errorf("has its rows in another order than %s, and their labels repeat; %s, in the same order",
			p.Pattern.Path, needs)
	}
	return nil
}
