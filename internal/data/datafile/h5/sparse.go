package h5

import (
	"cmp"
	"path"
	"slices"

	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
)

// sparse is table.Sparse and table.Labelled.
type sparse struct {
	container.Compressed
	Labels names
}

// RowLabels implements table.Labelled.
func (s *sparse) RowLabels(t *table.Table, first, count int) ([]string, error) {
	return s.Labels.RowLabels(t, first, count)
}

// vector is a container.Vector.
type vector struct{ *hdf5.Object }

func (v vector) Len() int { return v.Shape[0] }

func (v vector) Open(t *table.Table, first, count int) (container.Values, error) {
	return (&dense{Dataset: v.Object}).OpenRows(t, table.Range{First: first, Count: count, Columns: []int{0}})
}

// sparseParts returns what a group has of them, under SciPy's names or MATLAB's.
func (in *inspector) sparseParts(group *hdf5.Object) (pointers, indices, data *hdf5.Object) {
	within := func(name string) string { return path.Join(group.Path, name) }
	return in.at(within("indptr"), within("jc")), in.at(within("indices"), within("ir")), in.at(within("data"))
}

func (in *inspector) adoptSparse(group *hdf5.Object, transposed bool) (kind string, labels *names, err error) {
	pointers, indices, data := in.sparseParts(group)
	for _, part := range []*hdf5.Object{pointers, indices, data} {
		if !part.IsNumeric() || len(part.Shape) != 1 {
			return "", nil, in.Errorf("%s is not a list of real numbers; only real data can be used",
				phrase.Quote(part.Path))
		}
		if err := in.usable(part); err != nil {
			return "", nil, err
		}
	}
	lines := float64(pointers.Shape[0] - 1)
	shape, err := in.sparseShape(group, lines)
	if err != nil {
		return "", nil, err
	}
	byColumns, err := in.isByColumns(group, shape, lines)
	if err != nil {
		return "", nil, err
	}
	if transposed {
		slices.Reverse(shape)
	}
	if err := container.SetShape(in.Table, shape); err != nil {
		return "", nil, err
	}
	s := &sparse{Compressed: container.Compressed{
		Pointers: vector{pointers}, Indices: vector{indices}, Data: vector{data}, ByColumns: byColumns != transposed,
	}}
	in.Content, in.Single = s, data.Type == "f4"
	return "sparse " + npy.Types[data.Type].Name, &s.Labels, s.Check(in.Table)
}

func (in *inspector) sparseShape(group *hdf5.Object, lines float64) ([]float64, error) {
	for _, name := range []string{"shape", "h5sparse_shape", "dims"} {
		if shape := group.Attributes[name].Numbers; shape != nil {
			return shape, nil
		}
	}
	if rows := group.Attributes["MATLAB_sparse"].Numbers; rows != nil {
		return []float64{rows[0], lines}, nil
	}
	if shape := in.at(path.Join(group.Path, "shape")); shape.IsNumeric() && slices.Equal(shape.Shape, []int{2}) {
		return container.ReadAll(in.Table, vector{shape}, 0, 2)
	}
	return nil, in.Errorf("the sparse matrix %s does not say its shape; give its group the attribute shape",
		phrase.Quote(group.Path))
}

func (in *inspector) isByColumns(group *hdf5.Object, shape []float64, lines float64) (bool, error) {
	switch cmp.Or(group.Attributes["encoding-type"].Text, group.Attributes["h5sparse_format"].Text) {
	case "csr_matrix", "csr":
		return false, nil
	case "csc_matrix", "csc":
		return true, nil
	}
	// MATLAB, R and 10x Genomics know only one layout.
	if group.Attributes["MATLAB_sparse"].Numbers != nil || group.Attributes["dims"].Numbers != nil ||
		in.at(path.Join(group.Path, "barcodes")) != nil {
		return true, nil
	}
	if len(shape) == 2 && shape[0] == shape[1] {
		return false, in.Errorf("the square sparse matrix %s does not say whether it is stored by rows; "+
			"give its group the attribute encoding-type, csr_matrix or csc_matrix", phrase.Quote(group.Path))
	}
	return len(shape) == 2 && shape[1] == lines, nil
}
