// Package h5 reads a matrix from an HDF5 file: a plain dataset, or the layouts of AnnData,
// 10x Genomics, Loom, MATLAB 7.3 and NetCDF-4. Package hdf5 does the reading itself.
package h5

import (
	"bytes"
	"cmp"
	"encoding/gob"
	"slices"
	"strings"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

func init() {
	gob.Register(&dense{})
	gob.Register(&sparse{})
	gob.Register(vector{})
	gob.Register(&names{})
}

// Format is HDF5.
type Format struct{}

// Recognizes implements table.Format. A block for the writer's own use, such as MATLAB's, may come before the signature.
func (Format) Recognizes(_ stream.File, head []byte) bool {
	return slices.ContainsFunc([]int{0, 512, 1024, 2048}, func(offset int) bool {
		return offset < len(head) && bytes.HasPrefix(head[offset:], []byte("\x89HDF\r\n\x1a\n"))
	})
}

// Inspect implements table.Format.
func (Format) Inspect(t *table.Table, options table.Options) error {
	f, err := open(t)
	if err != nil {
		return err
	}
	defer f.Close()
	in := &inspector{file: f, seen: map[string]*hdf5.Object{}}
	matrix, err := in.choose(strings.Trim(options.Dataset, "/"), options.Dataset != "")
	if err == nil {
		err = in.adopt(matrix)
	}
	return cmp.Or(in.err, err)
}

func (in *inspector) adopt(matrix *hdf5.Object) error {
	layout := in.layoutOf(matrix)
	adopt := in.adoptDense
	if matrix.Group {
		adopt = in.adoptSparse
	}
	kind, labels, err := adopt(matrix, layout.transposed)
	if err != nil {
		return err
	}
	in.Format = layout.name + " (" + phrase.Quote(cmp.Or(matrix.Path, "/")) + ", " + kind + ")"
	return in.adoptNames(layout, labels)
}

// usable refuses a dataset that could not be read, or only wrongly.
func (in *inspector) usable(o *hdf5.Object) error {
	name := phrase.Quote(o.Path)
	switch {
	case o.Elsewhere:
		// The library reads the part of a missing file as zeros, without a word.
		return in.Errorf("%s is kept in other files; gather it with h5repack -l CONTI %s whole.h5", name, in.Path)
	case o.Filter != "":
		return in.Errorf("%s is compressed with filter %s, which this libhdf5 lacks; "+
			"set HDF5_PLUGIN_PATH to a folder that has it (hdf5plugin.PLUGIN_PATH in Python), "+
			"or write the file with gzip", name, o.Filter)
	case o.Written == 0:
		return in.Errorf("%s was created but never written; write the file again", name)
	case o.Written < 1 && o.Chunk == nil:
		return in.Errorf("the HDF5 file is damaged (%s is larger than its storage); copy, "+
			"download or write it again", name)
	case o.Written < 1:
		in.Noticef("%.3g%% of %s was never written, and reads as its fill value", 100*(1-o.Written), name)
	}
	return memory.Check("a chunk of "+name+" in "+in.Path, 3*o.ChunkBytes())
}
