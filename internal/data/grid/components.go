package grid

import (
	"cmp"
	"errors"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"dprg-mpi/internal/data/cdf"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
)

// Components describes a NetCDF file that has a map of each principal component.
// Its variables are the grid's coordinates, the components' numbers, their eigenvalues, and last the maps.
type Components struct {
	Grid        *Grid
	Eigenvalues []float64
}

// ownVariables counts those that follow the grid's.
const ownVariables = 3

// Create writes the whole file, with every cell missing.
func (c *Components) Create(w io.WriterAt) error {
	header, variables := c.layout()
	_, err := w.WriteAt(header, 0)
	write := func(stored []byte, offset int64) {
		if err == nil {
			_, err = w.WriteAt(stored, offset)
		}
	}
	for k, coordinate := range c.coordinates() {
		stored := cdf.AppendFloats(nil, coordinate.Values...)
		for _, label := range coordinate.Labels {
			stored = append(append(stored, label...), make([]byte, variables[k].Shape[1]-len(label))...)
		}
		write(stored, variables[k].Offset)
	}
	missing := slices.Repeat(cdf.AppendFloats(nil, math.NaN()), 1<<17)
	for done, size := 0, 8*len(c.Eigenvalues)*c.Grid.Cells(); done < size; done += len(missing) {
		write(missing[:min(len(missing), size-done)], variables[len(variables)-1].Offset+int64(done))
	}
	return err
}

// WriteRows writes rows of x, which have a value for each component, to their cells in a file that Create made.
// Calls may come in any order, and from several processes.
func (c *Components) WriteRows(w io.WriterAt, cells []int, x []float64) error {
	_, variables := c.layout()
	rank, offset := len(c.Eigenvalues), variables[len(variables)-1].Offset
	var stored []byte
	for first, end := 0, 1; first < len(cells); first, end = end, end+1 {
		for end < len(cells) && cells[end] == cells[end-1]+1 {
			end++
		}
		for k := range rank {
			stored = stored[:0]
			for row := first; row < end; row++ {
				stored = cdf.AppendFloats(stored, x[row*rank+k])
			}
			if _, err := w.WriteAt(stored, offset+8*int64(k*c.Grid.Cells()+cells[first])); err != nil {
				return err
			}
		}
	}
	return nil
}

// unused returns name, changed if the grid has it already.
func (g *Grid) unused(name string) string {
	for slices.ContainsFunc(g.Axes, func(a Axis) bool { return a.Name == name }) ||
		g.find(func(c *Coordinate) bool { return c.Name == name }) != nil {
		name += "_"
	}
	return name
}

// coordinates returns the grid's, and then those of the components, whose axis is counted after the grid's.
func (c *Components) coordinates() []Coordinate {
	numbers, axis := make([]float64, len(c.Eigenvalues)), []int{len(c.Grid.Axes)}
	for k := range numbers {
		numbers[k] = float64(k + 1)
	}
	return append(slices.Clone(c.Grid.Coordinates),
		Coordinate{Name: c.Grid.unused("component"), Axes: axis, Values: numbers},
		Coordinate{Name: c.Grid.unused("eigenvalue"), Axes: axis, Values: c.Eigenvalues})
}

func (c *Components) layout() (header []byte, variables []cdf.Variable) {
	g := c.Grid
	axes := append(slices.Clone(g.Axes), Axis{g.unused("component"), len(c.Eigenvalues)})
	variable := func(name string, along []int, attributes map[string]string) cdf.Variable {
		v := cdf.Variable{Name: name, Type: "f8", Attributes: map[string]cdf.Attribute{}}
		for _, axis := range along {
			v.Dimensions, v.Shape = append(v.Dimensions, axes[axis].Name), append(v.Shape, axes[axis].Size)
		}
		for key, text := range attributes {
			if text != "" {
				v.Attributes[key] = cdf.Attribute{Text: text}
			}
		}
		return v
	}
	var auxiliary []string
	for _, coordinate := range c.coordinates() {
		v := variable(coordinate.Name, coordinate.Axes, coordinate.Attributes)
		if !slices.Equal(v.Dimensions, []string{v.Name}) {
			auxiliary = append(auxiliary, v.Name)
		}
		if coordinate.Labels != nil {
			longest := slices.MaxFunc(coordinate.Labels, func(a, b string) int { return len(a) - len(b) })
			v.Type, v.Attributes["_Encoding"] = cdf.Char, cdf.Attribute{Text: "utf-8"}
			v.Dimensions, v.Shape = append(v.Dimensions, g.unused(v.Name+"_length")), append(v.Shape, len(longest)+1)
		}
		variables = append(variables, v)
	}
	maps := variable(g.unused("components"), append([]int{len(g.Axes)}, positions(len(g.Axes))...), map[string]string{
		"long_name": "principal components of " + g.Variable, "coordinates": strings.Join(auxiliary, " "),
		"source_variable": g.Variable, "source_units": g.Units,
	})
	maps.Attributes["_FillValue"] = cdf.Attribute{Numbers: []float64{math.NaN()}}
	variables = append(variables, maps)
	return cdf.Layout(variables, map[string]cdf.Attribute{"source": {Text: "dprg-mpi"}}), variables
}

// ReadComponents reads what Components wrote. Each map has a value for each cell, which is NaN where it is missing.
func ReadComponents(path string) (c *Components, maps [][]float64, err error) {
	err = read(path, func(found *Components, stored *cdf.Variable, file io.ReaderAt) error {
		c = found
		if err := memory.Check("its maps", 8*float64(len(c.Eigenvalues))*float64(c.Grid.Cells())); err != nil {
			return err
		}
		values, err := stored.Floats(file)
		maps = slices.Collect(slices.Chunk(values, c.Grid.Cells()))
		return err
	})
	return c, maps, err
}

// ReadGrid is ReadComponents for the grid alone.
func ReadGrid(path string) (g *Grid, err error) {
	err = read(path, func(c *Components, _ *cdf.Variable, _ io.ReaderAt) error {
		g = c.Grid
		return nil
	})
	return g, err
}

var errChanged = errors.New("is not as pca wrote it; run pca again")

func read(path string, use func(c *Components, maps *cdf.Variable, file io.ReaderAt) error) (err error) {
	defer func() {
		if system, ok := errors.AsType[*os.PathError](err); ok {
			err = fault.Input("%s: cannot be read: %w", path, system.Err)
		} else if err != nil {
			err = fault.Input("%s: %v", path, err)
		}
	}()
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // Nothing was written.
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	variables, err := cdf.ReadHeader(io.NewSectionReader(file, 0, size))
	if err != nil {
		return err
	}
	c, err := describe(variables, file)
	if err != nil {
		return err
	}
	return use(c, &variables[len(variables)-1], file)
}

// describe undoes layout.
func describe(variables []cdf.Variable, file io.ReaderAt) (c *Components, err error) {
	if len(variables) < ownVariables {
		return nil, errChanged
	}
	eigenvalues, maps := variables[len(variables)-2], variables[len(variables)-1]
	if len(maps.Shape) < 2 || !slices.Equal(eigenvalues.Shape, maps.Shape[:1]) || slices.Contains(maps.Shape, 0) {
		return nil, errChanged
	}
	g := &Grid{Variable: maps.Attributes["source_variable"].Text, Units: maps.Attributes["source_units"].Text}
	for axis, name := range maps.Dimensions[1:] {
		g.Axes = append(g.Axes, Axis{name, maps.Shape[axis+1]})
	}
	for _, v := range variables[:len(variables)-ownVariables] {
		coordinate, err := g.readCoordinate(v, file)
		if err != nil {
			return nil, err
		}
		g.Coordinates = append(g.Coordinates, coordinate)
	}
	c = &Components{Grid: g}
	c.Eigenvalues, err = eigenvalues.Floats(file)
	return c, err
}

func (g *Grid) readCoordinate(v cdf.Variable, file io.ReaderAt) (c Coordinate, err error) {
	c = Coordinate{Name: v.Name, Attributes: map[string]string{}}
	for _, key := range Described {
		if text := v.Attributes[key].Text; text != "" {
			c.Attributes[key] = text
		}
	}
	dimensions := v.Dimensions
	if v.Type == cdf.Char && len(dimensions) == 2 {
		stored := make([]byte, v.Shape[0]*v.Shape[1])
		_, err = file.ReadAt(stored, v.Offset)
		c.Labels, dimensions = cdf.Strings(stored, v.Shape[1]), dimensions[:1]
	} else {
		c.Values, err = v.Floats(file)
	}
	for k, name := range dimensions {
		c.Axes = append(c.Axes, slices.Index(g.Axes, Axis{name, v.Shape[k]}))
	}
	if c.Axes == nil || slices.Contains(c.Axes, -1) {
		err = cmp.Or(err, errChanged)
	}
	return c, err
}
