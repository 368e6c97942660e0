package solvekit

import (
	"strings"

	"dprg-mpi/internal/cli/option"
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/shard"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/store/results"
)

// FileSeparator joins several files into one word for DataValue. No path can hold it.
const FileSeparator = "\x00"

// DataValue is the value of --data.
func DataValue(s *shard.Source) option.Value {
	value := option.Path(&s.Path)
	setPath := value.Set
	value.Set = func(word string) error {
		s.Files = strings.Split(word, FileSeparator)
		return setPath(datafile.Name(s.Files))
	}
	return value
}

// ReaderFlags are those of every command that reads data.
func ReaderFlags(s *shard.Source) []option.Flag {
	flags := []option.Flag{{
		Name: "header", Head: option.Text, Value: option.Choice(&s.Header, "auto", "yes", "no"),
		Usage: "whether the first row holds names: auto, yes or no",
	}, {
		Name: "delimiter", Head: option.Text, Value: option.String(&s.Delimiter, "comma", "tab", "semicolon", "space"),
		Usage: "comma, tab, semicolon, space, :: or one character",
	}, {
		Name: "decimal", Head: option.Text, Value: option.Choice(&s.Decimal, "auto", "point", "comma"),
		Usage: "the decimal mark: auto, point or comma",
	}, {
		Name: "encoding", Head: option.Text, Value: option.String(&s.Encoding),
		Usage: "such as windows-1251 or shift_jis",
	}, {
		Name: "comments", Head: option.Text, Value: option.Choice(&s.Comments, "auto", "yes", "no"),
		Usage: "whether a row that begins with # or % is a comment: auto, yes or no",
	}, {
		Name: "missing", Head: option.Data, Value: option.List(&s.Missing),
		Usage: "a further `VALUE` that means \"not observed\", such as 0 or 99; several may be listed",
	}, {
		Name: "dataset", Head: option.Data, Value: option.String(&s.Dataset),
		Usage: "the `NAME` of the array to read, in an HDF5 or .npz file that has several",
	}}
	for k := range flags {
		flags[k].Role, flags[k].Scope = option.Reading, option.Files
	}
	return flags
}

// ColumnFlags choose among a file's columns.
func ColumnFlags(s *shard.Source) []option.Flag {
	return []option.Flag{{
		Name: "columns", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.List(&s.Columns),
		Usage: "use only these `COLUMNS`: names, numbers from 1, ranges such as 2-5",
	}, {
		Name: "columns-from", Head: option.Data, Role: option.Reading, Scope: option.FilesOnly,
		Value: option.Path(&s.ColumnsFrom), Means: IfGiven(&s.ColumnsFrom),
		Usage: "use only the columns in `FILE`, one name a line, or in a mask such as cells.h5ad:var/highly_variable",
	}, {
		Name: "drop-columns", Head: option.Data, Role: option.Objective, Scope: option.FilesOnly,
		Value: option.List(&s.DropColumns), Usage: "leave out these `COLUMNS`",
	}}
}

// CheckColumns refuses ColumnFlags that do not go together.
func CheckColumns(s shard.Source) error {
	if s.Columns != nil && s.ColumnsFrom != "" {
		return fault.Input("--columns and --columns-from both choose the columns: give only one")
	}
	return nil
}

// Source is the data to read.
func (j *Job) Source() shard.Source {
	source := j.Asked.Source
	source.Seed, source.Progress = j.Asked.Seed, j.Log.Advance
	return source
}

// Announce says what was read, and records it as the run's data.
func (j *Job) Announce(r shard.Report) {
	j.Log.Read(r.Summary, r.Notices...)
	j.Checksum = r.Checksum
	j.Result.Summary.Data = &results.Data{
		Summary: r.Summary, Notices: r.Notices, Names: r.Names, Fields: r.Fields, FromZero: r.FromZero,
		Alleles: r.Alleles, TextIDs: r.TextIDs,
		Rows: r.Rows, Cols: r.Cols, Entries: r.Entries, Duplicates: r.Duplicates,
	}
}
