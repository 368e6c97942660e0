package shard

import (
	"slices"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/collective"
	"dprg-mpi/internal/node/memory"
)

// chooseTransposed returns the columns of this agent's file that are samples, and its rows that are
// features. The row labels take the place of names, and the first file that has some is the pattern for the others.
func (f *files) chooseTransposed(report *Report) (selection, error) {
	var mine selection
	for _, file := range f.filled() {
		columns, notices, err := file.Select(f.choice())
		if err != nil {
			return mine, err
		}
		for _, notice := range notices {
			if !slices.Contains(report.Notices, notice) {
				report.Notices = append(report.Notices, notice)
			}
		}
		if mine.samples += len(columns); file == f.mine {
			mine.columns = columns
		}
	}
	features, err := f.features()
	if err != nil {
		return mine, err
	}
	f.Sync()
	pattern := collective.Merge(f, features, func(all []*table.Table) *table.Table {
		labelled := slices.IndexFunc(all, func(t *table.Table) bool { return t.Names != nil })
		return all[max(labelled, slices.IndexFunc(all, func(t *table.Table) bool { return t.Cols > 0 }))]
	})
	if !f.private {
		features = pattern
	}
	if len(f.Want) > 0 && pattern.Names != nil {
		pattern = &table.Table{File: stream.File{Path: "the model"}, Cols: len(f.Want), Names: f.Want}
	}
	if mine.features, err = f.matchRows(features, pattern); err != nil {
		return mine, err
	}
	f.Sync()
	report.Summary += ", transposed"
	report.Cols, report.Names = pattern.Cols, pattern.Names
	return mine, nil
}

// features describes the transpose of the file that this agent inspected, if any, by its width and names alone.
func (f *files) features() (*table.Table, error) {
	t := &table.Table{File: f.mine.File}
	if !f.private && f.Rank() > 0 {
		return t, nil
	}
	labels, err := f.mine.RowLabels(0, f.mine.Rows)
	if t.Cols = f.mine.Rows; len(labels) > 0 {
		t.Names = labels
	}
	return t, err
}

// matchRows returns this agent's row for each of the pattern's.
func (f *files) matchRows(mine, pattern *table.Table) ([]int, error) {
	switch {
	case mine.Cols == 0:
		return nil, nil
	case mine.Cols != pattern.Cols && (mine.Names == nil || len(f.Want) == 0):
		return nil, fault.Input("%s has %d rows and %s has %d; with --transpose every agent's file needs the same rows",
			mine.Path, mine.Cols, pattern.Path, pattern.Cols)
	case mine.Names == nil || slices.Equal(mine.Names, pattern.Names):
		return table.Positions(mine.Cols), nil
	}
	rows, err := mine.Named(pattern.Names)
	if err != nil {
		return nil, fault.Input("%w (with --transpose these are its row labels, which have to match those of %s)",
			err, pattern.Path)
	}
	return rows, nil
}

// readTransposed passes this agent's columns of a dense file to add, as rows.
// Each agent goes through the whole file, and keeps its own columns.
func (f *files) readTransposed(chosen selection, add func([]float64)) error {
	columns, width := chosen.columns, len(chosen.features)
	if !f.private {
		columns = pick(columns, f.owned(len(columns)), 0)
	}
	if len(columns) == 0 {
		return nil
	}
	if err := memory.Check("transposing one agent's share of "+f.mine.Path,
		16*float64(len(columns))*float64(width)); err != nil {
		return err
	}
	rows, places, done := memory.Make[float64](len(columns)*width), placesOf(chosen.features, f.mine.Rows), 0
	all := table.Range{Count: f.mine.Rows, Columns: columns}
	err := f.mine.ReadFloats(all, table.Reuse[float64](), func(block []float64) error {
		height := len(block) / len(columns)
		for sample := range columns {
			row := rows[sample*width:][:width]
			for k, place := range places[done : done+height] {
				if place >= 0 {
					row[place] = block[k*len(columns)+sample]
				}
			}
		}
		done += height
		return nil
	})
	if err != nil {
		return err
	}
	for block := range slices.Chunk(rows, table.BlockRows(width, 8)*width) {
		add(block)
	}
	return nil
}
