package array

import (
	"io"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/node/memory"
)

// reader reads consecutive rows.
type reader struct {
	*table.Table
	npy.Header
	in           *stream.Reader   // in C order
	file         *stream.Unpacked // in Fortran order, where a row has an element in every part of the file
	element      npy.Type
	picked       []int // nil for all columns
	next         int   // row
	work, packed []float64
}

// OpenRows implements table.Dense.
func (a *content) OpenRows(t *table.Table, span table.Range) (_ table.RowReader, err error) {
	r := &reader{Table: t, Header: a.Header, element: npy.Types[a.Type], picked: span.Columns, next: span.First}
	rowSize := int64(t.Cols * r.element.Size)
	if a.Fortran {
		if r.file, err = t.OpenUnpacked(); err == nil && r.file.Size() > a.Offset+int64(t.Rows)*rowSize {
			r.Close()
			return nil, surplus(t)
		}
		return r, err
	}
	if len(r.picked) == t.Cols && slices.IsSorted(r.picked) {
		r.picked = nil
	}
	r.in, err = t.Open(a.Offset + int64(span.First)*rowSize)
	return r, err
}

func (r *reader) Close() {
	if r.Fortran {
		r.file.Close()
	} else {
		r.in.Close()
	}
}

func (r *reader) ReadFloats(dst []float64) error {
	packed := dst
	if r.Type != "f8" {
		r.packed = slices.Grow(r.packed[:0], len(dst))
		packed = r.packed[:len(dst)]
	}
	stored := memory.Bytes(packed)[:len(dst)*r.element.Size]
	if err := r.ReadBytes(stored); err != nil {
		return err
	}
	r.element.Decode(dst, stored, r.BigEndian)
	if r.Scale != 0 {
		floats.Scale(r.Scale, dst)
	}
	return nil
}

// scratch returns n bytes aligned for any element.
func (r *reader) scratch(n int) []byte {
	r.work = slices.Grow(r.work[:0], n/8+1)
	return memory.Bytes(r.work[:n/8+1])[:n]
}

// ReadBytes fills dst with the picked elements of the next rows, as the file has them.
func (r *reader) ReadBytes(dst []byte) (err error) {
	size, rows := r.element.Size, len(dst)/r.element.Size/r.width()
	switch {
	case r.Fortran:
		err = r.transposed(dst, rows)
	case r.picked == nil:
		err = r.ReadFull(r.in, dst)
	default:
		whole := r.scratch(rows * r.Cols * size)
		err = r.ReadFull(r.in, whole)
		for row := range slices.Chunk(whole, r.Cols*size) {
			for _, col := range r.picked {
				dst = dst[copy(dst, row[col*size:][:size]):]
			}
		}
	}
	if r.next += rows; err != nil || r.next < r.Rows || r.Fortran {
		return err
	}
	// Only reading past the end makes the unpacker compare its checksum.
	extra, err := io.Copy(io.Discard, io.LimitReader(r.in, 1))
	if extra > 0 {
		return surplus(r.Table)
	}
	return err
}

func (r *reader) width() int {
	if r.picked == nil {
		return r.Cols
	}
	return len(r.picked)
}

func (r *reader) transposed(dst []byte, rows int) error {
	size := r.element.Size
	run := r.scratch(rows * size)
	for k, col := range r.picked {
		// A row is flattened as NumPy's reshape does it, last index fastest; the file has the first fastest.
		stored := 0
		for _, side := range slices.Backward(r.Shape[1:]) {
			stored, col = stored*side+col%side, col/side
		}
		if _, err := r.file.ReadAt(run, r.Offset+int64(stored*r.Rows+r.next)*int64(size)); err != nil {
			return r.Explain(err)
		}
		for row := range rows {
			copy(dst[(row*len(r.picked)+k)*size:], run[row*size:][:size])
		}
	}
	return nil
}
