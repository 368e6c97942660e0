// Package array reads an array of numbers that lies in a file as it would in memory, by rows or by columns.
// That is the whole of .npy and IDX, and a part of NetCDF, HDF5 and MATLAB files.
package array

import (
	"encoding/gob"
	"fmt"
	"math"

	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/node/memory"
)

// Stored is table.Dense, and with one axis a container.Vector. The first axis counts the rows. The others are
// flattened into a row with the last one fastest, as by NumPy's reshape.
type Stored struct {
	npy.Header
	Stride   int64    // bytes from one row to the next in C order, or 0 if they follow each other
	Alone    bool     // whether the file must end where the array does
	Deflated Deflated // unless it is zero, Offset counts within this part of the file, unpacked
}

func init() { gob.Register(&Stored{}) }

// Len implements container.Vector.
func (a *Stored) Len() int { return a.Shape[0] }

// Open implements container.Vector.
func (a *Stored) Open(t *table.Table, first, count int) (container.Values, error) {
	return a.open(t, table.Range{First: first, Count: count, Columns: []int{0}})
}

// Width is the number of values in a row of an array. As a float it cannot overflow.
func Width(shape []int) float64 {
	cols := 1.0
	for _, side := range shape[1:] {
		cols = min(cols*float64(side), math.MaxInt64)
	}
	return cols
}

// SetShape gives t the shape of an array of a type of npy.Types, and says what the type allows.
func SetShape(t *table.Table, shape []int, kind string) error {
	if len(shape) == 0 {
		return t.Errorf("holds a single number; a matrix is needed")
	}
	if err := t.SetShape(float64(shape[0]), Width(shape)); err != nil {
		return err
	}
	if t.Rows > 0 && t.Cols == 0 {
		return t.Errorf("the array has no columns")
	}
	if len(shape) > 2 {
		t.Noticef("each item of shape %v was flattened into a row", shape[1:])
	}
	if t.Single = kind == "f4"; t.Scale == 0 && (kind == "u1" || kind == "b1") {
		t.Scale = 1
	}
	return memory.Check("one row of "+t.Path, 32*float64(t.Cols))
}

// Adopt makes a the table's content.
func (a *Stored) Adopt(t *table.Table) error {
	// In C order a range of columns is a read for each row, which repays its cost at some kilobytes.
	const worthARead = 1024
	switch t.Content = a; {
	case t.Compression != "" || a.Deflated.Size > 0:
	case a.Fortran:
		t.ColumnRun = 1
	default:
		t.ColumnRun = worthARead
	}
	return SetShape(t, a.Shape, a.Type)
}

// adoptAlone is Adopt for a file that holds nothing after the header but the array.
func adoptAlone(t *table.Table, header npy.Header, format string) error {
	if len(header.Shape) > 0 {
		rows, cols := float64(header.Shape[0]), Width(header.Shape)
		promised, held := rows*cols*float64(npy.Types[header.Type].Size), float64(t.Size-header.Offset)
		switch {
		case promised > t.MostContent(), t.Compression == "" && promised > held:
			return t.Errorf("the file is truncated: its header promises %.0f x %.0f values in %.0f bytes, "+
				"and the whole file has %d; copy or download it again",
				rows, cols, promised+float64(header.Offset), t.Size)
		case t.Compression == "" && promised < held:
			return surplus(t)
		}
	}
	t.Format = fmt.Sprintf("%s (%s)", format, npy.Types[header.Type].Name)
	return (&Stored{Header: header, Alone: true}).Adopt(t)
}

func surplus(t *table.Table) error {
	return t.Errorf("holds more data than its header declares; save one array to a file")
}
