// Package matlab reads MATLAB's Level 5 MAT-files, which save writes by default and with -v6 and -v7.
// It follows MathWorks' "MAT-File Format". Version 7.3 is HDF5, which package h5 reads.
package matlab

import (
	"fmt"
	"io"
	"strings"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
)

// Format is a Level 5 MAT-file.
type Format struct{}

// A header is free text, and ends with the version and a mark of the byte order.
const (
	headerSize   = 128
	littleEndian = "\x00\x01IM"
	bigEndian    = "\x01\x00MI"
)

func ending(head []byte) string {
	return string(head[min(len(head), headerSize-4):min(len(head), headerSize)])
}

// Recognizes implements table.Format.
func (Format) Recognizes(_ stream.File, head []byte) bool {
	return ending(head) == littleEndian || ending(head) == bigEndian
}

// Inspect implements table.Format.
func (Format) Inspect(t *table.Table, options table.Options) error {
	file, err := t.OpenUnpacked()
	if err != nil {
		return err
	}
	defer file.Close()
	variables, err := list(t, file.SectionReader)
	if err != nil {
		return err
	}
	candidates := make([]container.Candidate, len(variables))
	for k, v := range variables {
		candidates[k] = v.Candidate
	}
	// A field of a struct may be named as in MATLAB, or as in version 7.3.
	k, err := container.Find(t, strings.ReplaceAll(strings.Trim(options.Dataset, "/"), "/", "."), candidates)
	if err != nil {
		return err
	}
	return variables[k].adopt(file)
}

// variable is an array, with a parser at the element after its name.
type variable struct {
	container.Candidate
	sparse, logical bool
	parser
}

func (v *variable) adopt(file io.ReaderAt) error {
	if v.open(file); v.err != nil {
		return v.err
	}
	if v.sparse {
		return v.adoptSparse()
	}
	// MATLAB stores whole numbers in the narrowest type that holds them, whatever their class.
	values := v.numbers(v.next())
	if v.err == nil && float64(values.Len()) != float64(v.Shape[0])*array.Width(v.Shape) {
		v.damaged(fmt.Sprintf("%s has the shape %v and %d values", phrase.Quote(v.Name), v.Shape, values.Len()))
	}
	if v.err != nil {
		return v.err
	}
	values.Shape, values.Fortran = v.Shape, true
	v.table.Format = fmt.Sprintf("MATLAB v5 (%s, %s)", phrase.Quote(v.Name), npy.Types[values.Type].Name)
	return values.Adopt(v.table)
}

// adoptSparse reads the CSC layout. The indices and the values may have room for more entries than there are.
func (v *variable) adoptSparse() error {
	t := v.table
	if len(v.Shape) != 2 {
		return container.Damaged(t, "its shape is %v", v.Shape)
	}
	if err := container.SetShape(t, []float64{float64(v.Shape[0]), float64(v.Shape[1])}); err != nil {
		return err
	}
	indices, starts := v.numbers(v.next()), v.next()
	pointers := v.numbers(starts)
	if v.err == nil && pointers.Len() != t.Cols+1 {
		return container.Damaged(t, "it has %d column pointers for %d columns", pointers.Len(), t.Cols)
	}
	entries, stored := v.lastOf(starts), v.next()
	// MATLAB writes a byte for each logical value, and marks them as doubles.
	if v.logical && stored.size < 8*int64(entries) && stored.kind == miDouble {
		stored.kind = miUint8
	}
	data := v.numbers(stored)
	if v.verify(); v.err != nil {
		return v.err
	}
	if entries < 0 || entries > min(indices.Len(), data.Len()) {
		return container.Damaged(t, "it has %d entries, %d indices and %d values", entries, indices.Len(), data.Len())
	}
	indices.Shape[0], data.Shape[0] = entries, entries
	t.Format = fmt.Sprintf("MATLAB v5 (%s, sparse %s)", phrase.Quote(v.Name), npy.Types[data.Type].Name)
	t.Content = container.Compressed{Pointers: pointers, Indices: indices, Data: data, ByColumns: true}
	t.Sequential = v.deflated.Size > 0
	return nil
}
