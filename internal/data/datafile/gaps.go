package datafile

import (
	"io"

	"dprg-mpi/internal/data/datafile/entries"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// Gaps is a file with missing values.
type Gaps struct {
	Path string
	table.Options
	Request entries.Request
}

// Fill writes the file with its gaps filled, as entries.Table.Fill does. The string says what was read and skipped.
func (g Gaps) Fill(w io.Writer, asNPY bool, value func(row, col string) float64) (account string, filled int, err error) {
	described, err := Inspect(g.Path, g.Options)
	if err != nil {
		return "", 0, err
	}
	if described.Rows == 0 {
		return "", 0, described.Errorf("holds no data")
	}
	described.Progress = g.Progress
	t, err := entries.Arrange(described, g.Request)
	if err != nil {
		return "", 0, err
	}
	filled, err = t.Fill(w, asNPY, value)
	return t.Account(phrase.Count(t.Rows, "row", "rows")), filled, err
}
