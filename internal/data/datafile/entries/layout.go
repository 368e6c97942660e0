package entries

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/fault"
)

// Table is a file with its layout.
type Table struct {
	*table.Table
	Layout Layout

	trained bool // whether Layout.TextIDs is a model's
}

// Layout says how a table holds the entries of a partly observed matrix.
type Layout struct {
	Triplets  bool
	Implicit  bool  // whether a triplet without a value stands for a 1
	Columns   []int // row id, column id and any value for triplets; else the columns of values
	Guessed   bool  // whether only the look of the fields says that they are triplets
	Numbered  bool  // whether that guess rests on ids that are whole numbers
	OwnLabels bool  // whether the file keeps row ids apart from its columns
	Labels    int   // the column with a matrix's row ids, or -1

	// TextIDs tells for the rows and for the columns whether the ids are text, and so stay as written.
	TextIDs [2]bool
	// Renamed has, by position, the ids of a matrix's rows and columns whose names are taken by earlier ones.
	Renamed [2]map[int]string

	// Where a matrix has no ids, its rows and columns are numbered from these.
	FirstRow, FirstCol int
}

// Request is what is known of the layout beforehand.
type Request struct {
	Layout   string // "triplets", "matrix", or "" to tell from the first rows
	Choice   table.Choice
	Fields   []string // what Table.Fields gave for the training file, if this file goes with one
	TextIDs  *[2]bool // the training file's, if this file goes with one
	Implicit bool     // whether a pair needs no value
}

// Arrange finds the layout of a table.
func Arrange(described *table.Table, request Request) (*Table, error) {
	t := &Table{Table: described, Layout: Layout{Labels: -1, Implicit: request.Implicit}}
	t.trained = request.TextIDs != nil
	if t.trained {
		t.Layout.TextIDs = *request.TextIDs
	}
	labels, err := t.ownLabels(table.Range{Count: min(t.Rows, 1)})
	if err != nil {
		return nil, err
	}
	t.Layout.OwnLabels = labels != nil
	return t, t.arrange(request)
}

func (t *Table) arrange(request Request) error {
	layout, choice := strings.TrimPrefix(request.Layout, "auto"), request.Choice
	switch {
	case !slices.Contains([]string{"", "triplets", "matrix"}, layout):
		return fault.Input("--layout is triplets or matrix, not %q", request.Layout)
	case t.IsSparse() && len(choice.Keep)+len(choice.Drop) > 0:
		return t.Errorf("--columns and --drop-columns do not apply to the completion of a sparse or Matrix Market file")
	case t.Rows == 0:
		return nil
	case t.IsSparse():
		t.adoptLabels(colSide, t.Names, nil)
		return cmp.Or(t.CheckWhole(slices.Sorted(maps.Keys(t.Partial))), t.adoptOwnLabels())
	}
	if layout != "matrix" && len(request.Fields) == 3 && t.Cols >= t.leastFields() && !t.isMatrixOf(request.Fields) {
		fields, err := t.trainedFields(request.Fields)
		if err != nil && len(choice.Keep) == 0 {
			return err
		} else if fields != nil && (len(fields) <= 3 || len(choice.Keep) == 0) {
			return t.layTriplets(fields, len(fields) == 3 && (!t.Layout.Implicit || request.Fields[2] != ""))
		}
	}
	columns, dropped, err := t.Choose(choice)
	if err != nil {
		return err
	}
	fields := columns
	if len(choice.Keep) == 0 {
		fields = t.WithoutIndex(columns, t.leastFields())
		if solid := t.WithoutBlanks(fields); t.Layout.Implicit && len(solid) == 2 {
			fields = solid // The other delimiters are doubled, or end the lines.
		}
	}
	if layout == "" {
		if layout, err = t.guess(fields); err != nil {
			return err
		}
		t.Layout.Guessed = t.Layout.Guessed && len(choice.Keep) != 3
	}
	if layout == "matrix" {
		return t.layMatrix(columns, dropped)
	}
	if err := t.layTriplets(fields, len(choice.Keep) > 0); err != nil {
		return err
	}
	if ids := t.Layout.Columns[:2]; len(request.Fields) == 2 && t.ColumnLike(request.Fields[0]) == ids[1] {
		slices.Reverse(ids)
		t.Noticef("field %s was taken as the row id, as in the training file", t.Column(ids[0]))
	}
	return nil
}

// isMatrixOf tells whether the table is a matrix that shares just the name of its row ids with these triplets.
func (t *Table) isMatrixOf(fields []string) bool {
	if t.ColumnLike(fields[1]) >= 0 && t.ColumnLike(fields[0]) >= 0 {
		return false
	}
	layout, _ := t.guess(t.WithoutIndex(table.Positions(t.Cols), t.leastFields()))
	t.Layout.Guessed, t.Layout.Numbered = false, false
	return layout == "matrix"
}

// leastFields is how many a listed entry has.
func (t *Table) leastFields() int {
	if t.Layout.Implicit {
		return 2
	}
	return 3
}
