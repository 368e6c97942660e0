// Package grid says where the columns of a table lie, in the terms of NetCDF's CF conventions.
// It matches one grid to another, and writes and reads principal components on a grid.
package grid

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// Grid is the dimensions of a variable after its first. The cells run through them with the last one fastest.
type Grid struct {
	Variable, Units string
	Axes            []Axis
	Coordinates     []Coordinate
}

// Axis is one dimension.
type Axis struct {
	Name string
	Size int
}

// Coordinate gives positions: along the axis of the same name, or for example the latitudes of a curvilinear grid.
type Coordinate struct {
	Name       string
	Axes       []int     // those of the grid that it varies along, with the last one fastest
	Values     []float64 // NaN where missing
	Labels     []string  // in place of Values, for an axis of names such as stations
	Attributes map[string]string
}

// Described lists the attributes that a Coordinate keeps.
var Described = []string{"units", "standard_name", "long_name", "axis", "calendar", "positive"}

// Cells is the number of columns.
func (g *Grid) Cells() int {
	n := 1
	for _, axis := range g.Axes {
		n *= axis.Size
	}
	return n
}

// Along returns the coordinate that has the name of an axis, or nil.
func (g *Grid) Along(axis int) *Coordinate {
	return g.find(func(c *Coordinate) bool { return c.Name == g.Axes[axis].Name && slices.Equal(c.Axes, []int{axis}) })
}

func (g *Grid) find(is func(*Coordinate) bool) *Coordinate {
	for k := range g.Coordinates {
		if is(&g.Coordinates[k]) {
			return &g.Coordinates[k]
		}
	}
	return nil
}

// HasLatitude tells whether Latitudes would return any. g may be nil.
func (g *Grid) HasLatitude() bool { return g != nil && g.find((*Coordinate).IsLatitude) != nil }

// Latitudes returns each cell's, in degrees and NaN where it is missing, or nil. g may be nil.
func (g *Grid) Latitudes() []float64 { return g.degrees((*Coordinate).IsLatitude) }

// Longitudes is as Latitudes.
func (g *Grid) Longitudes() []float64 { return g.degrees((*Coordinate).IsLongitude) }

func (g *Grid) degrees(is func(*Coordinate) bool) []float64 {
	if g == nil || g.find(is) == nil {
		return nil
	}
	c, all := g.find(is), make([]float64, g.Cells())
	unit := c.degree()
	for cell, place := range g.places(c) {
		all[cell] = c.Values[place] * unit
	}
	return all
}

// places returns where c has each cell's value.
func (g *Grid) places(c *Coordinate) []int {
	steps := make([][]int, len(g.Axes))
	for axis := range steps {
		steps[axis] = make([]int, g.Axes[axis].Size)
	}
	stride := 1
	for _, axis := range slices.Backward(c.Axes) {
		for k := range steps[axis] {
			steps[axis][k] += k * stride
		}
		stride *= g.Axes[axis].Size
	}
	return outerSum(steps)
}

// outerSum returns every sum of one term from each list, with the last list fastest.
func outerSum(lists [][]int) []int {
	sums := []int{0}
	for _, terms := range lists {
		next := make([]int, 0, len(sums)*len(terms))
		for _, sum := range sums {
			for _, term := range terms {
				next = append(next, sum+term)
			}
		}
		sums = next
	}
	return sums
}

// The units are CF's spellings. The names are for files that do not follow CF.
var (
	north         = regexp.MustCompile(`(?i)^degrees?[_ ]?n(orth)?$`)
	east          = regexp.MustCompile(`(?i)^degrees?[_ ]?e(ast)?$`)
	latitudeName  = regexp.MustCompile(`(?i)^(x|nav_)?lat(itude)?s?$`)
	longitudeName = regexp.MustCompile(`(?i)^(x|nav_)?lon(g|gitude)?s?$`)
)

// IsLatitude goes by the units, the standard name or the name, and requires values between the poles.
func (c *Coordinate) IsLatitude() bool {
	pole := 90.001 / c.degree() // with room for rounding
	return c.is(north, "latitude", latitudeName) &&
		!slices.ContainsFunc(c.Values, func(value float64) bool { return math.Abs(value) > pole })
}

// IsLongitude goes by the units, the standard name or the name.
func (c *Coordinate) IsLongitude() bool { return c.is(east, "longitude", longitudeName) }

func (c *Coordinate) is(units *regexp.Regexp, standard string, name *regexp.Regexp) bool {
	return c.Values != nil && (units.MatchString(c.Attributes["units"]) || c.Attributes["standard_name"] == standard ||
		name.MatchString(c.Name))
}

// degree is the degrees in one unit of an angle.
func (c *Coordinate) degree() float64 {
	if strings.HasPrefix(c.Attributes["units"], "rad") {
		return 180 / math.Pi
	}
	return 1
}
