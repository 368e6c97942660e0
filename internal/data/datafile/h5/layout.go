package h5

import (
	"path"
	"strings"

	"dprg-mpi/internal/data/hdf5"
)

// layout is what a writer's conventions say of a matrix.
type layout struct {
	name       string
	transposed bool   // whether the samples are stored as columns
	rows, cols names  // of samples and features
	kinds      string // where 10x Genomics says what each feature is
}

func (in *inspector) layoutOf(matrix *hdf5.Object) layout {
	within := func(name string) string { return path.Join(matrix.Path, name) }
	switch {
	case matrix.Attributes["MATLAB_class"].Text != "":
		// MATLAB stores a dense matrix by columns, and reverses its sides to say so.
		return layout{name: "MATLAB 7.3", transposed: !matrix.Group}
	case matrix.Group && in.at(within("barcodes")) != nil:
		return layout{
			name: "10x Genomics HDF5", transposed: true, kinds: within("features/feature_type"),
			rows: in.namesAt(within("barcodes")),
			cols: in.namesAt(within("features/name"), within("gene_names"), within("genes")),
		}
	case in.at("col_attrs") != nil && (matrix.Path == "matrix" || path.Dir(matrix.Path) == "layers"):
		return layout{
			name: "Loom", transposed: true,
			rows: in.namesAt("col_attrs/CellID", "col_attrs/obs_names"),
			cols: in.namesAt("row_attrs/Gene", "row_attrs/var_names"),
		}
	}
	if in.isNetCDF(matrix) {
		return layout{name: "NetCDF-4"}
	}
	// A MuData file has several AnnData objects below its root.
	for root := matrix.Path; root != "." && root != "/"; {
		if root = path.Dir(root); in.at(path.Join(root, "obs")) != nil && in.at(path.Join(root, "var")) != nil {
			return in.annData(root, strings.TrimPrefix(matrix.Path, root+"/"))
		}
	}
	return layout{name: "HDF5"}
}

// annData finds the names that go with the matrix at name below root.
func (in *inspector) annData(root, name string) layout {
	part, _, _ := strings.Cut(name, "/")
	frames, known := map[string][2]string{
		"X": {"obs", "var"}, "layers": {"obs", "var"}, "raw": {"obs", "raw/var"}, "raw.X": {"obs", "raw.var"},
		"obsm": {"obs"}, "obsp": {"obs", "obs"}, "varm": {"var"}, "varp": {"var", "var"}, "var": {"var"},
	}[part]
	l := layout{name: "AnnData"}
	if strings.HasPrefix(name, "raw/var/") {
		frames, part = [2]string{"raw/var"}, "var"
	}
	if !known || part == "raw" && name != "raw/X" {
		return l
	}
	if l.rows = in.index(path.Join(root, frames[0])); frames[1] != "" {
		l.cols = in.index(path.Join(root, frames[1]))
	}
	return l
}

// index returns the names of a data frame's rows. Before AnnData 0.7 a frame was a dataset of records.
func (in *inspector) index(frame string) names {
	if o := in.at(frame); o != nil && o.Group {
		frame = path.Join(frame, o.Attributes["_index"].Text)
	}
	if codes := in.at(frame + "/codes"); codes.IsNumeric() {
		categories := in.namesAt(frame+"/categories", frame+"/categories/values")
		return names{Text: categories.Text, Codes: codes}
	}
	return in.namesAt(frame, frame+"/values")
}

// namesAt returns the first of the paths that is a list of strings.
func (in *inspector) namesAt(paths ...string) names {
	for _, name := range paths {
		if o := in.at(name); o != nil && o.Type == hdf5.Text && len(o.Shape) == 1 {
			return names{Text: o}
		}
	}
	return names{}
}
