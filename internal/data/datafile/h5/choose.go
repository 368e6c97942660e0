package h5

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/matlab"
	"dprg-mpi/internal/data/datafile/netcdf"
	"dprg-mpi/internal/data/hdf5"
	"dprg-mpi/internal/message/phrase"
)

func (in *inspector) choose(wanted string, asked bool) (*hdf5.Object, error) {
	usual := !asked && in.usualMatrix() != ""
	if usual {
		wanted = in.usualMatrix()
	}
	// MATLAB writes a struct's field as A.b, and AnnData keeps a column that may have gaps below its name.
	for _, name := range []string{wanted, strings.ReplaceAll(wanted, ".", "/"), wanted + "/values"} {
		if o := in.at(name); (asked || usual) && in.isMatrix(o) {
			if usual {
				in.noticeLayers()
			}
			return o, nil
		}
	}
	objects, candidates, err := in.candidates()
	if err != nil {
		return nil, err
	}
	if asked || usual {
		return nil, container.Absent(in.Table, wanted, candidates)
	}
	k, err := container.Choose(in.Table, candidates)
	if err != nil {
		return nil, err
	}
	return objects[k], nil
}

// usualMatrix returns where AnnData, 10x Genomics and Loom keep their data, or "".
func (in *inspector) usualMatrix() string {
	switch {
	case in.at("obs") != nil && in.at("var") != nil:
		return "X"
	case in.at("matrix/barcodes", "col_attrs") != nil:
		return "matrix"
	}
	return ""
}

var layerName = regexp.MustCompile(`^(layers/[^/]+|raw[/.]X)$`)

// noticeLayers names the other versions of the usual matrix, such as the raw counts.
func (in *inspector) noticeLayers() {
	if in.at("layers", "raw", "raw.X") == nil {
		return
	}
	paths, _ := in.library.Paths() // Damage elsewhere in the file does not concern the matrix.
	var layers []container.Candidate
	for _, name := range paths {
		if layerName.MatchString(name) {
			layers = append(layers, container.Candidate{Name: name})
		}
	}
	container.PassOver(in.Table, layers)
}

func (in *inspector) isMatrix(o *hdf5.Object) bool {
	c, listed := in.candidate(o)
	return listed && c.Unusable == "" && (o.Group || len(o.Shape) > 0)
}

// numericClass matches what MATLAB_class says of numbers, and its absence.
var numericClass = regexp.MustCompile(`^(|double|single|logical|u?int(8|16|32|64))$`)

// candidate describes an array, of any kind. A folder of others is not listed.
func (in *inspector) candidate(o *hdf5.Object) (c container.Candidate, listed bool) {
	if o == nil || isBareDimension(o) {
		return c, false
	}
	c.Name = o.Path
	class, values := o.Attributes["MATLAB_class"].Text, o
	if o.Group {
		pointers, indices, data := in.sparseParts(o)
		if values = data; pointers == nil || indices == nil {
			values = nil
		}
	} else if c.Shape = append([]int{}, o.Shape...); class != "" {
		slices.Reverse(c.Shape)
	}
	_, isObject := o.Attributes["MATLAB_object_decode"]
	switch _, empty := o.Attributes["MATLAB_empty"]; {
	case empty:
		c.Shape, c.Unusable = []int{0}, "empty"
	case class == "char" || o.Type == hdf5.Text:
		c.Unusable, c.Aside = "text", true
	case class == "cell":
		c.Unusable = "a cell array"
	case isObject || class != "struct" && !numericClass.MatchString(class):
		c.Shape, c.Unusable = nil, matlab.Object(class)
	case values == nil:
		return c, false
	case values.Type == hdf5.Complex:
		c.Unusable = container.Complex
	case !values.IsNumeric():
		c.Unusable = "not numbers"
	}
	return c, true
}

// candidates lists the arrays, but not the parts of a sparse one or of an object.
func (in *inspector) candidates() (objects []*hdf5.Object, candidates []container.Candidate, err error) {
	if in.err != nil {
		return nil, nil, in.err
	}
	paths, err := in.library.Paths()
	if err != nil {
		return nil, nil, in.explain(err)
	}
	if len(paths) == hdf5.MostPaths {
		return nil, nil, in.Errorf("holds %d datasets or more, such as %s; choose one with --dataset NAME",
			len(paths), phrase.Quote(paths[len(paths)-1]))
	}
	// MATLAB keeps the insides of cells and objects under the first two.
	passed := map[string]bool{"#refs#": true, "#subsystem#": true}
	var variables []*netcdf.Variable
	for _, name := range append([]string{""}, paths...) {
		if parent, _ := path.Split(name); passed[name] || passed[strings.TrimSuffix(parent, "/")] {
			passed[name] = true
			continue
		}
		o := in.at(name)
		if err := in.refusePandas(o); err != nil {
			return nil, nil, err
		}
		if c, listed := in.candidate(o); listed && (o.Group || len(o.Shape) > 0) {
			objects, candidates, variables = append(objects, o), append(candidates, c), append(variables, in.variable(o))
			passed[name] = true
		}
	}
	describing := netcdf.Describing(variables)
	for k, v := range variables {
		candidates[k].Aside = candidates[k].Aside || describing[v.Name]
	}
	return objects, candidates, nil
}

// refusePandas keeps one block of a data frame's columns from passing for the whole.
func (in *inspector) refusePandas(o *hdf5.Object) error {
	if o == nil || o.Attributes["pandas_type"].Text == "" {
		return nil
	}
	return in.Errorf(`is a pandas store; convert it with python -c "import pandas; `+
		`pandas.read_hdf('%s').to_csv('data.csv')"`, in.Path)
}
