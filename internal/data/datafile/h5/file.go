package h5

import (
	"fmt"
	"os"

	"dprg-mpi/internal/data/datafile/netcdf"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
)

// file is a table's file, open. Its errors are fit for the user.
type file struct {
	*table.Table
	bytes   *stream.Unpacked
	library hdf5.File
}

func open(t *table.Table) (*file, error) {
	bytes, err := t.OpenAlone()
	if err != nil {
		return nil, err
	}
	f := &file{t, bytes, hdf5.File{Path: t.Path}}
	if bytes.IsCopy() {
		f.library = hdf5.File{Path: fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), bytes.File.Fd()), Nameless: true}
	}
	return f, nil
}

func (f *file) Close() { f.bytes.Close() }

func (f *file) explain(err error) error {
	if err == nil {
		return nil
	}
	return f.Errorf("%v", err)
}

// attributes are all that any layout gives a meaning.
var attributes = append([]string{
	"encoding-type", "shape", "_index", "h5sparse_format", "h5sparse_shape", "dims", "pandas_type",
	"MATLAB_class", "MATLAB_sparse", "MATLAB_empty", "MATLAB_object_decode", "_NCProperties", "NAME",
}, netcdf.Attributes...)

// inspector looks into a file. After a failure it finds nothing more, and keeps the error.
type inspector struct {
	*file
	seen map[string]*hdf5.Object
	err  error
}

// at returns the first of the paths that exists, or nil.
func (in *inspector) at(paths ...string) *hdf5.Object {
	for _, path := range paths {
		o, known := in.seen[path]
		if !known && in.err == nil {
			var err error
			o, err = in.library.Describe(path, attributes)
			in.seen[path], in.err = o, in.explain(err)
		}
		if o != nil {
			return o
		}
	}
	return nil
}
