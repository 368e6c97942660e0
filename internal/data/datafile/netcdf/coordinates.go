package netcdf

import (
	"slices"
	"strconv"
	"strings"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/grid"
	"dprg-mpi/internal/message/phrase"
)

// findAlong returns the coordinate variable of one of v's axes, or nil. In NetCDF-4 it may be longer than v is.
func findAlong(v *Variable, axis int, find func(string) *Variable) *Variable {
	c := find(v.Dimensions[axis])
	if c == nil || c.Name == v.Name || len(c.Shape) != 1 || c.Shape[0] < v.Shape[axis] ||
		c.Dimensions != nil && c.Dimensions[0] != v.Dimensions[axis] {
		return nil
	}
	return c
}

func gridOf(t *table.Table, v *Variable, find func(string) *Variable) (*grid.Grid, error) {
	g := &grid.Grid{Variable: v.Name, Units: v.Attributes["units"].Text}
	for axis, name := range v.Dimensions[1:] {
		g.Axes = append(g.Axes, grid.Axis{Name: name, Size: v.Shape[axis+1]})
		c := findAlong(v, axis+1, find)
		if c == nil || slices.Index(v.Dimensions[1:], name) < axis {
			continue
		}
		if err := addCoordinate(t, g, c, []int{axis}, v.Shape[axis+1]); err != nil {
			return nil, err
		}
		if rows := findAlong(v, 0, find); isTime(c) && v.Shape[axis+1] > 1 && (rows == nil || !isTime(rows)) {
			t.Noticef("its rows run along %s, and the times of %s are among the columns",
				phrase.Quote(v.Dimensions[0]), phrase.Quote(name))
		}
	}
	// Many files have their latitudes and longitudes without referring to them.
	for _, name := range append(strings.Fields(v.Attributes["coordinates"].Text), "lat", "lon", "latitude", "longitude") {
		known := slices.Contains(v.Dimensions, name) ||
			slices.ContainsFunc(g.Coordinates, func(c grid.Coordinate) bool { return c.Name == name })
		if c := find(name); c != nil && !known && name != v.Name {
			if err := addAuxiliary(t, g, v, c); err != nil {
				return nil, err
			}
		}
	}
	return g, nil
}

// addAuxiliary adds c if it varies along v's columns. Of one that has v's rows too, as in WRF, it takes the first row,
// and only if it is a latitude or a longitude.
func addAuxiliary(t *table.Table, g *grid.Grid, v, c *Variable) error {
	if len(c.Dimensions) == 0 || c.Shape[0] == 0 {
		return nil
	}
	skipped, rows := 0, c.Shape[0]
	if c.Dimensions[0] == v.Dimensions[0] {
		skipped, rows = 1, 1
		kind := grid.Coordinate{Name: c.Name, Values: []float64{}, Attributes: c.described()}
		if c.Numbers == nil || !kind.IsLatitude() && !kind.IsLongitude() {
			return nil
		}
	}
	var axes []int
	for k := skipped; k < len(c.Shape); k++ {
		axes = append(axes, slices.Index(g.Axes, grid.Axis{Name: c.Dimensions[k], Size: c.Shape[k]}))
	}
	if axes == nil || slices.Contains(axes, -1) || c.Numbers == nil && len(axes) > 1 {
		return nil
	}
	return addCoordinate(t, g, c, axes, rows)
}

// addCoordinate adds the first rows of c.
func addCoordinate(t *table.Table, g *grid.Grid, c *Variable, axes []int, rows int) (err error) {
	coordinate := grid.Coordinate{Name: c.Name, Axes: axes, Attributes: c.described()}
	if c.Numbers == nil {
		coordinate.Labels, err = c.Text.RowLabels(t, 0, rows)
	} else {
		coordinate.Values, err = decodedQuietly(c).read(t, c.Shape, 0, rows)
	}
	g.Coordinates = append(g.Coordinates, coordinate)
	return err
}

func (v *Variable) described() map[string]string {
	kept := map[string]string{}
	for _, key := range grid.Described {
		if text := strings.TrimSpace(v.Attributes[key].Text); text != "" {
			kept[key] = text
		}
	}
	return kept
}

func isTime(c *Variable) bool { return strings.Contains(c.Attributes["units"].Text, " since ") }

// labels is table.Labelled. It words a coordinate: as dates if its units and its calendar are known, or as numbers.
type labels struct {
	Values *decoded
	Single bool
	Clock  *clock // may be nil
}

func labelsOf(t *table.Table, c *Variable) (table.Labelled, error) {
	if c.Numbers == nil {
		return c.Text, nil
	}
	l := &labels{Values: decodedQuietly(c), Clock: clockOf(c.Attributes["units"].Text, c.Attributes["calendar"].Text)}
	if l.Single = c.Type == "f4"; l.Clock == nil {
		return l, nil
	}
	// A column of times is easier to parse if all have one form. Those at the start show which is needed.
	first, err := l.Values.read(t, c.Shape, 0, min(t.Rows, 1000))
	l.Clock.Hours = slices.ContainsFunc(first, func(value float64) bool {
		return strings.Contains(l.Clock.format(value), ":")
	})
	return l, err
}

// RowLabels implements table.Labelled.
func (l *labels) RowLabels(t *table.Table, first, count int) ([]string, error) {
	values, err := l.Values.read(t, []int{count}, first, count)
	all, bits := make([]string, len(values)), 64
	if l.Single {
		bits = 32
	}
	for k, value := range values {
		if l.Clock != nil {
			all[k] = l.Clock.format(value)
		}
		if all[k] == "" {
			all[k] = strconv.FormatFloat(value, 'f', -1, bits)
		}
	}
	return all, err
}
