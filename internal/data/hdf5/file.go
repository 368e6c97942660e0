// Package hdf5 reads HDF5 files through the system's libhdf5, which is found at run time.
//
// The library runs in helper processes, which are this same program. It can crash, loop or
// take all memory on a damaged file, it is not thread-safe, and it may be linked to another
// MPI than ours; none of that reaches the process that asks.
package hdf5

import (
	"math"

	"dprg-mpi/internal/data/cdf"
	"dprg-mpi/internal/data/npy"
)

// File names an HDF5 file. It holds nothing open, and may be used from many goroutines.
// The errors of its methods are in words that can follow the file's name.
type File struct {
	Path     string
	Nameless bool // whether Path leads through /proc to a file that has been removed
}

// Object is a group or a dataset.
type Object struct {
	Path       string
	Group      bool
	Attributes map[string]cdf.Attribute

	Scales []string // the path of each axis's dimension scale, or nil unless all have one
	Filled bool     // whether the writer chose a fill value

	Shape  []int
	Type   string // a key of npy.Types, Text, Complex, or "" for anything else
	Chunk  []int  // nil unless the dataset is stored in chunks
	Size   int    // of an element in the file
	Offset int64  // where the values lie in the file, just as Read would return them, or 0

	Elsewhere bool    // whether the values are in other files
	Filter    string  // the name of a compression that the library lacks
	Written   float64 // the share of the values that is stored; the rest reads as the fill value
}

// The types that are not real numbers.
const (
	Text    = "text"    // strings, and records that begin with one
	Complex = "complex" // records of two floats
)

// ChunksIn counts the chunks of a box that begins where one does.
func (o *Object) ChunksIn(box []int) float64 {
	n := 1.0
	for axis, side := range box {
		n *= math.Ceil(float64(side) / float64(o.Chunk[axis]))
	}
	return n
}

// IsNumeric tells whether o is a dataset of real numbers.
func (o *Object) IsNumeric() bool { return o != nil && npy.Types[o.Type].Size > 0 }

// ChunkBytes is the size of an unpacked chunk.
func (o *Object) ChunkBytes() float64 { return float64(o.Size) * product(o.Chunk) }

// MostPaths bounds what Paths returns.
const MostPaths = 20000

// Paths lists the links in the file, without a leading slash.
func (f File) Paths() ([]string, error) {
	r, err := ask(request{File: f, Task: list}, nil)
	return r.Strings, err
}

// Describe returns the object at path with those of the attributes that it has, or nil if there is none.
func (f File) Describe(path string, attributes []string) (*Object, error) {
	r, err := ask(request{File: f, Task: describe, Path: path, Attributes: attributes}, nil)
	return r.Object, err
}

// Read fills dst with a box of a numeric dataset, in C order and this machine's byte order.
func (f File) Read(o *Object, start, count []int, dst []byte) error {
	_, err := ask(request{File: f, Task: numbers, Path: o.Path, Start: start, Count: count,
		Bytes: len(dst), Work: float64(len(dst)) + o.touched(count)}, dst)
	return err
}

// Strings returns a range of a one-dimensional dataset of Text.
func (f File) Strings(o *Object, first, count int) ([]string, error) {
	all := make([]string, 0, count)
	for len(all) < count {
		n := []int{min(count-len(all), max(1, 1<<22/max(o.Size, 64)))}
		r, err := ask(request{File: f, Task: texts, Path: o.Path, Start: []int{first + len(all)}, Count: n,
			Work: o.touched(n)}, nil)
		if err != nil {
			return nil, err
		}
		all = append(all, r.Strings...)
	}
	return all, nil
}

// touched estimates the bytes that the library handles for a box.
func (o *Object) touched(count []int) float64 {
	const bookkeeping = 1 << 13 // for each chunk, however small
	if o.Chunk == nil {
		return float64(o.Size) * product(count)
	}
	return (o.ChunkBytes() + bookkeeping) * o.ChunksIn(count)
}

func product(sides []int) float64 {
	n := 1.0
	for _, side := range sides {
		n *= float64(side)
	}
	return n
}
