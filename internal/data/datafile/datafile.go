// Package datafile reads the files that users' data comes in. It knows nothing of agents:
// Inspect describes a file, and whoever holds the description can read any range of it.
//
// Package table has the description and the interface of a format, and formats.go lists the formats.
package datafile

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"dprg-mpi/internal/data/datafile/field"
	"dprg-mpi/internal/data/datafile/joined"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
)

// Inspect finds the format and the shape of a file, by its content. It joins the files of a folder or a pattern.
func Inspect(path string, options table.Options) (*table.Table, error) {
	listing, err := List(path, options.Files)
	if err != nil {
		return nil, err
	}
	files := make([]*table.Table, len(listing.Files))
	for k, name := range listing.Files {
		if files[k], err = InspectFile(name, options); err != nil {
			return nil, err
		}
	}
	t := files[0]
	if len(files) > 1 {
		if t, err = join(path, files); err != nil {
			return nil, err
		}
	}
	t.Notices = append(t.Notices, listing.Notices()...)
	return t, nil
}

func join(name string, files []*table.Table) (*table.Table, error) {
	plan, err := joined.NewPlan(joined.Leaders(files))
	if err != nil {
		return nil, err
	}
	parts, err := plan.AlignAll(files)
	if err != nil {
		return nil, err
	}
	return plan.Join(name, parts)
}

// InspectFile is Inspect for one file.
func InspectFile(path string, options table.Options) (*table.Table, error) {
	file, dataset, err := Probe(path)
	if err != nil {
		return nil, err
	}
	options.Dataset = cmp.Or(dataset, options.Dataset)
	t := &table.Table{File: file, Missing: field.MissingOf(options.Missing)}
	t.Progress, t.Surveyed = options.Progress, options.Surveyed
	if err := recognize(t, options); err != nil {
		return nil, err
	}
	t.Progress, t.Surveyed = nil, nil
	t.FindIDs()
	if t.Compression != "" {
		t.Format = t.Compression + " " + t.Format
	}
	return t, nil
}

// ReadMatrix reads a whole file of any format. The string says what was read and skipped.
func ReadMatrix(path string) (*mat.Dense, string, error) {
	t, err := InspectFile(path, table.Options{})
	if err != nil {
		return nil, "", err
	}
	if t.Rows == 0 {
		return nil, "", t.Errorf("holds no numbers")
	}
	columns, notices, err := t.Select(table.Choice{})
	if err != nil {
		return nil, "", err
	}
	t.Notices = append(t.Notices, notices...)
	if err := memory.Check(path, 8*float64(t.Rows)*float64(len(columns))); err != nil {
		return nil, "", err
	}
	m := mat.NewDense(t.Rows, len(columns), nil)
	if t.IsSparse() {
		err = t.ReadEntries(table.Range{Count: t.Pieces()}, func(block []table.Entry) error {
			for _, e := range block {
				m.RawRowView(int(e.Row))[e.Col] += e.Value
			}
			return nil
		})
	} else {
		err = t.EachRow(table.Range{Count: t.Rows, Columns: columns}, func(row int, values []float64) error {
			m.SetRow(row, values)
			return nil
		})
	}
	if err != nil {
		return nil, "", err
	}
	return m, t.Account(fmt.Sprintf("%d x %d", t.Rows, len(columns))), nil
}
