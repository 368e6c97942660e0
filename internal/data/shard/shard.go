// Package shard gives every agent its share of the input. Its functions are
// collective: every agent calls them, with the same arguments.
//
// An agent that fails returns its error, and the others meet that failure in
// Transport.Sync, which follows all work that can fail on some agents only.
package shard

import (
	"fmt"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/phrase"
)

// Source says where the data is and how to read it.
type Source struct {
	// Path names a file, a folder or a pattern that all agents share. With "{agent}" in it,
	// it names one for each agent, whose rows or entries stay with that agent.
	Path string
	// Shuffle deals the rows (for Entries, the columns) of a shared file at
	// random. Otherwise shares are contiguous, as by numpy.array_split.
	Shuffle bool
	Seed    uint64

	// Columns and DropColumns hold names, numbers from 1, and ranges such as 2-5.
	Columns, DropColumns []string
	// ColumnsFrom names a file that lists Columns. It is read if Columns is nil.
	ColumnsFrom string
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
	TextIDs  *[2]bool
	Grid     *grid.Grid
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
	// Alleles has the one that each column of genotypes counts.
	Alleles []string
	// FromZero tells whether a file without a declared width counts its columns from 0.
	FromZero bool
	// TextIDs tells whether the file's row ids and its column ids are text, as against numbers.
	TextIDs [2]bool
	// Suspects are the columns that were kept as data, but may be ids.
	Suspects []Suspect
	// Checksum covers this agent's share.
	Checksum uint64

	guessed bool // whether only the look of the fields says that they are triplets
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
