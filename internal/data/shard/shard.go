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
	"dprg-mpi/internal/data/datafile"
	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/datafile/text"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/collective"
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
	// Trained describes the training file, if the data is read for a model.
	Trained Trained
	// Label asks Rows for the Positions and Labels of its Shape.
	Label bool
	// MayBeMissing has Rows pass a missing value on as NaN. Genotypes always may be.
	// Otherwise it is an error, whose message ends with Remedy if that is set.
	MayBeMissing bool
	Remedy       string
	// Normalize, unless 0, has Rows scale each sample to this sum, taken over all features before any are chosen.
	Normalize float64
	// ByFeatures, if set, is asked whether the agents should divide the features of a shared source, and not its
	// samples. It is given the Shape for dividing the samples, without labels, and must answer alike on all agents.
	ByFeatures func(Shape) bool
	// Implicit has Entries take a listed pair without a value, as in a file of two fields, for a 1.
	Implicit bool

	table.Options

	// Layout is "triplets", "matrix", or "" to tell from the content.
	Layout string
	// Transpose swaps rows and columns. Columns and DropColumns still mean the file's; Want means its row labels.
	Transpose bool
}

// Trained repeats from the training file's Report what a later file may leave open.
type Trained struct {
	Cols     int
	Fields   []string
	FromZero bool
	Grid     *table.Grid
}

// Report says what was read. It is the same on every agent, Checksum apart.
type Report struct {
	Summary    string
	Notices    []string
	Rows       int
	Cols       int
	Entries    int
	Duplicates int
	Names      []string
	// Fields names the row id, column id and value of triplets, or the row id of a matrix, as the file has them.
	Fields []string
	// Matrix tells whether Entries read a table with gaps, as against a list of entries.
	Matrix bool
	// FromZero tells whether a file without a declared width counts its columns from 0.
	FromZero bool
	// Suspects are the columns that were kept as data, but may be ids.
	Suspects []Suspect
	// Checksum covers this agent's share.
	Checksum uint64
}

// Suspect is a column that may be an id.
type Suspect struct {
	Index  int    // among the columns that were read
	Number int    // in the file, from 1, as --drop-columns takes it
	Column string // its number and name, for a message
}

func (r *Report) noticef(format string, args ...any) {
	r.Notices = append(r.Notices, phrase.Printable(fmt.Sprintf(format, args...)))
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

// inspect has each file inspected by one agent, and tells all what was found. then, if set, is that agent's
// further look at it.
func inspect(t comm.Transport, src Source, then func(*table.Table) error) (*files, error) {
	f := &files{Source: src, Transport: t, private: strings.Contains(src.Path, placeholder)}
	path := strings.ReplaceAll(src.Path, placeholder, strconv.Itoa(t.Rank()))
	probed, _, err := datafile.Probe(path)
	if err != nil {
		return nil, err
	}
	t.Sync()
	if !f.private && t.Size() > 1 {
		src.Surveyed = slices.Concat(collective.Gather(t, text.Survey(probed, t.Rank(), t.Size()))...)
	}
	if t.Rank() > 0 {
		src.Progress = nil
	}
	var found []*table.Table
	if f.private || t.Rank() == 0 {
		file, err := f.inspectOwn(path, src.Options)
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
	f.mine.Progress = src.Progress
	if len(f.filled()) == 0 {
		return nil, fault.Input("%s: holds no data", src.Path)
	}
	f.alignOpenEnds()
	return f, nil
}

// inspectOwn inspects this agent's file. A header of numbers may show only in the model or in the
// longer of the agents' files, so a file that seems to have none is held against their names.
func (f *files) inspectOwn(path string, options table.Options) (*table.Table, error) {
	if len(f.Want) > 0 && !f.Transpose {
		options.Expected = f.Want
	}
	file, err := datafile.Inspect(path, options)
	if err != nil || !f.private {
		return file, err
	}
	f.Sync()
	var numerals []string
	if slices.ContainsFunc(file.Names, func(name string) bool { return field.Classify([]byte(name)).IsNumber() }) {
		numerals = file.Names
	}
	options.Expected = collective.Merge(f, numerals, func(all [][]string) []string {
		return slices.MaxFunc(all, func(a, b []string) int { return len(a) - len(b) })
	})
	if file.Names != nil || len(options.Expected) == 0 {
		return file, nil
	}
	return datafile.Inspect(path, options)
}

// alignOpenEnds gives the files that declare no width one numbering and one width, the training file's if there is one.
func (f *files) alignOpenEnds() {
	open := slices.DeleteFunc(f.filled(), func(file *table.Table) bool { return !file.OpenEnded })
	first, end := 1, 0
	for _, file := range open {
		first, end = min(first, file.FirstID), max(end, file.FirstID+file.Cols)
	}
	if f.Trained.FromZero {
		first = 0
	}
	for _, file := range open {
		file.FirstID, file.Cols = first, max(end-first, f.Trained.Cols)
	}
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
	r.Summary = phrase.Printable(f.Path + ": " + strings.Join(formats, " and "))
	r.FromZero = f.filled()[0].OpenEnded && f.filled()[0].FirstID == 0
	return r
}
