package results

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"

	"dprg-mpi/internal/message/phrase"
)

// ComponentTable is CSV for a person: in each row any label, and then a value for each component.
type ComponentTable struct {
	out           *csv.Writer
	cells, values []string // values is the end of cells
}

// NewComponentTable writes the header. corner stands above the labels, and is "" for a table without.
func NewComponentTable(w io.Writer, corner string, rank int) *ComponentTable {
	t := &ComponentTable{out: csv.NewWriter(w)}
	if corner != "" {
		t.cells = []string{phrase.Cell(corner)}
	}
	for k := range rank {
		t.cells = append(t.cells, fmt.Sprint("pc", k+1))
	}
	t.values = t.cells[len(t.cells)-rank:]
	_ = t.out.Write(t.cells) // Close reports for every Write.
	return t
}

// Add writes whole rows, and returns the labels that are left over.
func (t *ComponentTable) Add(labels []string, values []float64) []string {
	for row := range slices.Chunk(values, len(t.values)) {
		if len(t.cells) > len(t.values) {
			t.cells[0], labels = labelCell(labels[0]), labels[1:]
		}
		for k, value := range row {
			t.values[k] = strconv.FormatFloat(value, 'g', -1, 64)
		}
		_ = t.out.Write(t.cells)
	}
	return labels
}

var isoTime = regexp.MustCompile(`^\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d+)?)?)?$`)

// labelCell leaves a time as it is, since every reader should take it for one.
func labelCell(label string) string {
	if isoTime.MatchString(label) {
		return label
	}
	return phrase.Cell(label)
}

// Close flushes the table, and returns the first error in writing it.
func (t *ComponentTable) Close() error {
	t.out.Flush()
	return t.out.Error()
}
