// Package netcdf applies the attribute conventions of NetCDF and CF to a variable, whether it comes from a classic
// file or from HDF5, and reads the classic files. See the NetCDF User's Guide, appendix A, and CF sections 2.5 to 8.1.
package netcdf

import (
	"encoding/gob"
	"slices"
	"strings"

	"dprg-mpi/internal/data/cdf"
	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/node/memory"
)

func init() {
	gob.Register(&decoded{})
	gob.Register(&labels{})
	gob.Register(&characters{})
}

// Variable is an array with its attributes.
type Variable struct {
	Name       string
	Dimensions []string // nil for an HDF5 dataset that does not name them
	Shape      []int
	Type       string // a key of npy.Types, unless it is text
	Attributes map[string]cdf.Attribute
	Prefilled  bool // whether what was never written holds NetCDF's default fill value

	// One of these reads the values, without regard to the table's shape.
	Numbers table.Dense
	Text    table.Labelled
}

// references are the attributes in which a variable names others that describe it.
var references = []string{
	"coordinates", "bounds", "climatology", "cell_measures", "grid_mapping", "formula_terms", "ancillary_variables",
}

// Attributes lists all that are given a meaning.
var Attributes = slices.Concat(references, grid.Described, []string{
	"_FillValue", "missing_value", "valid_range", "valid_min", "valid_max", "_Unsigned", "scale_factor", "add_offset",
})

// Describing returns the names of the variables that only describe others, such as coordinates and their bounds.
func Describing(variables []*Variable) map[string]bool {
	names := map[string]bool{}
	for _, v := range variables {
		for _, name := range v.Dimensions {
			names[name] = true
		}
		for _, key := range references {
			for _, name := range strings.Fields(v.Attributes[key].Text) {
				names[name] = names[name] || name != v.Name
			}
		}
	}
	return names
}

// Adopt makes v the content of t, which has its shape already. find returns another variable of the file, or nil.
func Adopt(t *table.Table, v *Variable, find func(name string) *Variable) (err error) {
	content := &decoded{Stored: v.Numbers, Decoding: decodingOf(v, t.Noticef)}
	content.Labels, _ = v.Numbers.(table.Labelled)
	if !content.Decoding.isPlain() {
		t.Scale, t.Single = 0, t.Single && !content.Decoding.isPacked()
	}
	if t.Content = content; v.Dimensions == nil || t.Rows == 0 {
		return nil
	}
	if rows := findAlong(v, 0, find); rows != nil {
		if content.Labels, err = labelsOf(t, rows); err != nil {
			return err
		}
		t.LabelName = rows.Name
	}
	if len(v.Shape) > 1 {
		t.Grid, err = gridOf(t, v, find)
	}
	return err
}

// decoded is table.Dense and table.Labelled.
type decoded struct {
	Stored   table.Dense
	Decoding decoding
	Labels   table.Labelled // may be nil
}

// OpenRows implements table.Dense.
func (d *decoded) OpenRows(t *table.Table, r table.Range) (table.RowReader, error) {
	stored, err := d.Stored.OpenRows(t, r)
	if err != nil || d.Decoding.isPlain() {
		return stored, err
	}
	return decoder{stored, &d.Decoding}, nil
}

// RowLabels implements table.Labelled.
func (d *decoded) RowLabels(t *table.Table, first, count int) ([]string, error) {
	if d.Labels == nil {
		return nil, nil
	}
	return d.Labels.RowLabels(t, first, count)
}

type decoder struct {
	table.RowReader
	decoding *decoding
}

func (d decoder) ReadFloats(dst []float64) error {
	err := d.RowReader.ReadFloats(dst)
	d.decoding.apply(dst)
	return err
}

// decodedQuietly is for a coordinate, whose conventions the user need not hear of.
func decodedQuietly(v *Variable) *decoded {
	return &decoded{Stored: v.Numbers, Decoding: decodingOf(v, func(string, ...any) {})}
}

// read returns all values at a range of the first axis of an array of some shape.
func (d *decoded) read(t *table.Table, shape []int, first, count int) ([]float64, error) {
	width := array.Width(shape)
	if err := memory.Check("a coordinate of "+t.Path, 24*float64(count)*width); err != nil {
		return nil, err
	}
	reader, err := d.OpenRows(t, table.Range{First: first, Count: count, Columns: table.Positions(int(width))})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	values := make([]float64, count*int(width))
	return values, reader.ReadFloats(values)
}
