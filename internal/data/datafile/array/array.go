// Package array reads files that are a header and then one array of numbers: .npy and IDX.
package array

import (
	"encoding/gob"
	"fmt"
	"math"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/node/memory"
)

// content is table.Dense.
type content struct{ npy.Header }

func init() { gob.Register(&content{}) }

// adopt makes a the table's content, if the file can hold it.
func (a *content) adopt(t *table.Table, format string) error {
	if len(a.Shape) == 0 {
		return t.Errorf("holds a single number; a matrix is needed")
	}
	rows, cols := float64(a.Shape[0]), 1.0
	for _, side := range a.Shape[1:] {
		cols = min(cols*float64(side), math.MaxInt64)
	}
	promised, held := rows*cols*float64(npy.Types[a.Type].Size), float64(t.Size-a.Offset)
	switch {
	case promised > t.MostContent(), t.Compression == "" && promised > held:
		return t.Errorf("the file is truncated: its header promises %.0f x %.0f values in %.0f bytes, "+
			"and the whole file has %d; copy or download it again",
			rows, cols, promised+float64(a.Offset), t.Size)
	case t.Compression == "" && promised < held:
		return surplus(t)
	case rows > 0 && cols == 0:
		return t.Errorf("the array has no columns")
	}
	if err := t.SetShape(rows, cols); err != nil {
		return err
	}
	t.Content, t.Single = a, a.Type == "f4"
	t.Format = fmt.Sprintf("%s (%s)", format, npy.Types[a.Type].Name)
	if len(a.Shape) > 2 {
		t.Noticef("each item of shape %v was flattened into a row", a.Shape[1:])
	}
	return memory.Check("one row of "+t.Path, 32*cols)
}

func surplus(t *table.Table) error {
	return t.Errorf("holds more data than its header declares; save one array to a file")
}
