// Package shard gives every agent its share of the input. Its functions are
// collective: every agent calls them, with the same arguments.
//
// An agent that fails returns its error, and the others meet that failure in
// Transport.Sync, which follows all work that can fail on some agents only.
package shard

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/comm"
	"dprg-mpi/internal/collective"
	"dprg-mpi/internal/datafile"
	"dprg-mpi/internal/datafile/stream"
	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/fault"
	"dprg-mpi/internal/phrase"
)

// placeholder in a path stands for the agent's number.
const placeholder = "{agent}"

// Source says where the data is and how to read it.
type Source struct {
	// Path names a file that all agents share or, with "{agent}" in it, a file
	// for each, from which no raw data leaves the agent.
	Path string
	// Shuffle deals the rows (for Entries, the columns) of a shared file at
	// random. Otherwise shares are contiguous, as by numpy.array_split.
	Shuffle bool
	Seed    uint64

	// Columns and DropColumns hold names, numbers from 1, and ranges such as 2-5.
	Columns, DropColumns []string
	// Want picks and orders the columns by name, if the file has names.
	Want []string

	table.Options

	// Layout is "triplets", "matrix", or "" to tell from the content.
	Layout    string
	Transpose bool
}

// Report says what was read. It is the same on every agent, Checksum apart.
type Report struct {
	Summary    string   `json:"summary"`
	Notices    []string `json:"notices,omitempty"`
	Rows       int      `json:"rows"`
	Cols       int      `json:"cols"`
	Entries    int      `json:"entries"`
	Duplicates int      `json:"duplicates"`
	Names      []string `json:"names,omitempty"`
	// Checksum covers this agent's share.
	Checksum uint64 `json:"-"`
}

func (r *Report) noticef(format string, args ...any) {
	r.Notices = append(r.Notices, fmt.Sprintf(format, args...))
}

func (r *Report) summarize() {
	r.Summary += fmt.Sprintf(", %s x %s, %s", phrase.Count(r.Rows, "row", "rows"),
		phrase.Count(r.Cols, "column", "columns"), phrase.Count(r.Entries, "entry", "entries"))
}

// files is a source after inspection.
type files struct {
	Source
	comm.Transport
	private bool           // whether every agent has a file of its own
	mine    *table.Table   // the file that this agent reads
	all     []*table.Table // the shared file, or every agent's
}

// inspect has each file inspected by one agent, and tells all what was found. then, if set, is that agent's further look at it.
func inspect(t comm.Transport, src Source, then func(*table.Table) error) (*files, error) {
	f := &files{Source: src, Transport: t, private: strings.Contains(src.Path, placeholder)}
	path := strings.ReplaceAll(src.Path, placeholder, strconv.Itoa(t.Rank()))
	if _, err := stream.Probe(path); err != nil {
		return nil, err
	}
	t.Sync()
	var found []*table.Table
	if f.private || t.Rank() == 0 {
		file, err := datafile.Inspect(path, src.Options)
		if err == nil && then != nil {
			err = then(file)
		}
		if err != nil {
			return nil, err
		}
		found = append(found, file)
	}
	t.Sync()
	f.all = slices.Concat(collective.AllGather(t, found)...)
	if f.mine = f.all[0]; f.private {
		f.mine = f.all[t.Rank()]
	}
	if len(f.filled()) == 0 {
		return nil, fault.Input("%s: holds no data", src.Path)
	}
	return f, nil
}

// filled returns the files that hold data.
func (f *files) filled() []*table.Table {
	return slices.DeleteFunc(slices.Clone(f.all), func(file *table.Table) bool { return file.Rows == 0 })
}

// report begins a Report with the files' formats and notices.
func (f *files) report() Report {
	var r Report
	var formats []string
	holders := map[string][]string{}
	for _, file := range f.all {
		notices := file.Notices
		if file.Rows == 0 {
			notices = []string{"no data"}
		} else if !slices.Contains(formats, file.Format) {
			formats = append(formats, file.Format)
		}
		for _, notice := range notices {
			if holders[notice] == nil {
				r.Notices = append(r.Notices, notice)
			}
			holders[notice] = append(holders[notice], file.Path)
		}
	}
	for k, notice := range r.Notices {
		if paths := holders[notice]; len(paths) < len(f.all) {
			r.Notices[k] = phrase.List(paths) + ": " + notice
		}
	}
	r.Summary = f.Path + ": " + strings.Join(formats, " and ")
	return r
}
