package table

import (
	"io"

	"dprg-mpi/internal/data/datafile/stream"
)

// Format is one kind of file.
type Format interface {
	// Recognizes tells by the content. head is its first HeadSize bytes, unpacked.
	Recognizes(file stream.File, head []byte) bool
	// Inspect fills in t, of which File and Missing are set: at least Format, Rows, Cols and Content.
	Inspect(t *Table, options Options) error
}

// HeadSize is how much of a file Recognizes is given.
const HeadSize = 4096

// Options settle what the content of a file leaves open. "" means auto.
type Options struct {
	Header    string   // yes or no
	Delimiter string   // comma, tab, semicolon, space, or the characters themselves
	Decimal   string   // point or comma
	Encoding  string   // a name such as windows-1251 or shift_jis
	Comments  string   // yes or no: whether a line that begins with # or % and looks like a row is a comment
	Dataset   string   // which array, in a file of several
	Missing   []string // further values that mean "not observed"

	// Files are those that a shell listed, if the path is their datafile.Name.
	Files []string
	// Expected are the names of the columns of a file that this one goes with. A first row that has them is a header.
	Expected []string
	Alleles  []string              // that a model of genotypes counts, for each of Expected
	Progress func(done, total int) // see Table.Progress
	Surveyed []Stretch             // see Table.Surveyed
}

// Stretch is a range of bytes with whole lines, each of which would be one record in any format of text.
type Stretch struct {
	Offset, End    int64
	Lines          int
	Points, Commas bool // whether it has any
}

// Content reads a file's values. It is Dense or Sparse, and may also be any of the other interfaces here.
//
// It travels to the other agents by gob, so it is plain data with exported
// fields, its package calls gob.Register, and each read opens the file anew.
// A reader passes NaN and infinities on; Table's methods refuse them.
type Content any

// Dense is content that is stored by rows, or can be read so.
type Dense interface {
	// OpenRows is never given an empty range.
	OpenRows(t *Table, r Range) (RowReader, error)
}

// Range selects rows and columns of a table.
type Range struct {
	First, Count int   // rows
	Columns      []int // in the order wanted, without repeats
	MayBeMissing bool  // whether a missing value is NaN, as against an error
}

// RowReader reads the rows of a Range in order.
type RowReader interface {
	// ReadFloats fills dst with the next whole rows, of which there are at most Table.BlockRows(8).
	ReadFloats(dst []float64) error
	Close()
}

// ByteReader is what OpenRows returns where Table.Scale is not 0.
type ByteReader interface {
	RowReader
	ReadBytes(dst []uint8) error
}

// Sparse is content that lists its entries, in any order.
type Sparse interface {
	// Pieces is the number of parts that the agents can divide: lines, rows, or columns.
	// Where they are rows, no entry has to travel.
	Pieces(t *Table) int
	// ReadEntries passes on the entries of the pieces from r.First on, in file order and in blocks of
	// about a megabyte at most, which each may overwrite but not keep. Indices count from 0 and are within
	// the table's shape. r.Columns is unset, and r is never empty.
	ReadEntries(t *Table, r Range, each func([]Entry) error) error
}

// Compressed is Sparse content that may be stored row by row, which lets an agent read its rows straight into place.
type Compressed interface {
	// ByRows tells whether the pieces are rows, whose entries come in the order of the rows.
	ByRows() bool
	// Entries counts those of a range of pieces.
	Entries(t *Table, r Range) (int, error)
	// ReadRows fills dst, which has room for just that many, with a range of pieces.
	ReadRows(t *Table, r Range, dst SparseRows) error
}

// SparseRows is rows in the CSR layout.
type SparseRows struct {
	Start []int
	Index []int32
	Value []float64
}

// Entry is one value of a matrix.
type Entry struct {
	Row, Col int32
	Value    float64
}

// Fielded is content whose columns may hold text: the ids of triplets and pairs, or row labels.
// Inspect enters its columns of text in Table.LeftOut as Labels.
type Fielded interface {
	// ReadRecords may reuse the record that it passes to visit. s is never empty.
	ReadRecords(t *Table, s Selection, visit func(*Record) error) error
}

// Selection is a Range, whose Columns are read as numbers and may be none, with further columns to be read as text.
type Selection struct {
	Range
	IDs    []int
	Ragged bool // whether rows may differ in length, as in a list of edges
}

// Record is the selected part of one row.
type Record struct {
	IDs    [][]byte // as written; empty where missing
	Values []float64
	Row    int    // from 0, counting the rows without any field that text may have
	Line   int    // from 1, or 0 in a binary file
	File   string // in a joined table, the file that has it
	More   bool   // whether a field follows the last of the ids
}

// Fillable is content that can be copied as it is written.
type Fillable interface {
	// Fill copies the whole file, unpacked, to w. In place of each missing value of the selection, the
	// k-th of its record, it writes what value gives.
	Fill(t *Table, w io.Writer, s Selection, value func(r *Record, k int) float64) error
}

// Labelled is content that keeps the names of its rows apart from its columns.
type Labelled interface {
	// RowLabels returns nil if this file has none.
	RowLabels(t *Table, first, count int) ([]string, error)
}
