package array

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/fault"
	"dprg-mpi/internal/node/memory"
)

// reader reads consecutive rows.
type reader struct {
	*Stored
	table   *table.Table
	runs    Runs
	close   func()
	element npy.Type
	rowSize int64 // in bytes

	next, end int  // rows
	verify    bool // whether to follow a compressed stream to its checksum after the last row
	width     int  // columns wanted
	// A band is rows that were read ahead. places says where it has each wanted column, and is nil in C order if the
	// columns are adjacent, so that they can be read straight into place.
	band, raw  []byte
	places     []int
	from, span int   // in C order: the columns that are read
	stored     []int // in Fortran order: the file's columns, ascending
	rows, used int   // in Fortran order: of the band
	height     int   // in Fortran order: the most rows of a band
}

// OpenRows implements table.Dense.
func (a *Stored) OpenRows(t *table.Table, span table.Range) (table.RowReader, error) {
	r, err := a.open(t, span)
	if err == nil {
		r.verify = a.Fortran || r.end == a.Shape[0]
	}
	return r, err
}

func (a *Stored) open(t *table.Table, span table.Range) (*reader, error) {
	r := &reader{Stored: a, table: t, element: npy.Types[a.Type], next: span.First, end: span.First + span.Count,
		width: len(span.Columns)}
	r.rowSize = int64(Width(a.Shape)) * int64(r.element.Size)
	if !a.Fortran {
		r.from, r.span, r.places = Span(span.Columns)
	} else if err := r.planColumns(span); err != nil {
		return nil, err
	}
	return r, r.openFile()
}

// Span returns the least range that has all of some columns, and where each is in it, or nil if they are just that.
func Span(columns []int) (from, count int, places []int) {
	from = slices.Min(columns)
	if count = slices.Max(columns) + 1 - from; count == len(columns) && slices.IsSorted(columns) {
		return from, count, nil
	}
	places = make([]int, len(columns))
	for k, col := range columns {
		places[k] = col - from
	}
	return from, count, places
}

func (r *reader) planColumns(span table.Range) error {
	r.places = make([]int, r.width)
	for k, col := range span.Columns {
		// A row has the last index fastest; the file has the first fastest.
		for _, side := range slices.Backward(r.Shape[1:]) {
			r.places[k], col = r.places[k]*side+col%side, col/side
		}
	}
	r.stored = slices.Sorted(slices.Values(r.places))
	for k, col := range r.places {
		r.places[k], _ = slices.BinarySearch(r.stored, col)
	}
	// A compressed stream is gone through just once.
	if r.height = span.Count; r.Deflated.Size == 0 {
		r.height = max(1, BandLength(span.Count*r.element.Size, r.width)/r.element.Size)
	}
	return memory.Check("a band of rows of "+r.table.Path, float64(r.height)*float64(r.width*r.element.Size))
}

func (r *reader) openFile() error {
	if r.Alone && !r.Fortran && r.table.Compression != "" {
		in, err := r.table.Open(0)
		if err == nil {
			r.runs.File, r.close = &Forward{in: in}, in.Close
		}
		return err
	}
	file, err := r.table.OpenUnpacked()
	if err != nil {
		return err
	}
	if r.runs.File, r.close = file, file.Close; r.Deflated.Size > 0 {
		r.runs.File, err = r.Deflated.Open(file)
	}
	if err = cmp.Or(r.explain(err), r.checkSize(file.Size())); err != nil {
		file.Close()
	}
	return err
}

func (r *reader) checkSize(size int64) error {
	if r.Alone && size > r.Offset+int64(r.Shape[0])*r.rowSize {
		return surplus(r.table)
	}
	return nil
}

func (r *reader) explain(err error) error {
	if err == nil || fault.Status(err) == fault.BadInput {
		return err
	}
	return r.table.Explain(err)
}

func (r *reader) Close() { r.close() }

func (r *reader) ReadFloats(dst []float64) error {
	stored := memory.Bytes(dst)
	if r.Type != "f8" {
		r.raw = Aligned(r.raw, len(dst)*r.element.Size)
		stored = r.raw
	}
	if err := r.ReadBytes(stored); err != nil {
		return err
	}
	r.element.Decode(dst, stored, r.BigEndian)
	if scale := r.table.Scale; scale != 0 && scale != 1 {
		floats.Scale(scale, dst)
	}
	return nil
}

// ReadBytes fills dst with the wanted elements of the next rows, as the file has them.
func (r *reader) ReadBytes(dst []byte) error {
	read := r.byRows
	if r.Fortran {
		read = r.byColumns
	}
	err := read(dst, len(dst)/r.element.Size/r.width)
	if stream, is := r.runs.File.(*Forward); is && err == nil && r.verify && r.next == r.end {
		size, err := stream.Finish()
		return cmp.Or(r.explain(err), r.checkSize(size))
	}
	return r.explain(err)
}

func (r *reader) byRows(dst []byte, rows int) (err error) {
	size, stride, into := r.element.Size, cmp.Or(r.Stride, r.rowSize), dst
	if r.places != nil {
		r.band = Aligned(r.band, rows*r.span*size)
		into = r.band
	}
	if start := r.Offset + int64(r.next)*stride + int64(r.from*size); stride == int64(r.span*size) {
		_, err = r.runs.File.ReadAt(into, start)
	} else {
		err = r.runs.Read(into, r.span*size, func(row int) int64 { return start + int64(row)*stride })
	}
	if r.next += rows; r.places != nil {
		Gather(dst, r.band, size, r.places, r.span, 1)
	}
	return err
}

func (r *reader) byColumns(dst []byte, rows int) error {
	for size := r.element.Size; rows > 0; {
		if r.used == r.rows {
			r.rows, r.used = min(r.height, r.end-r.next), 0
			r.band = Aligned(r.band, r.rows*r.width*size)
			if err := r.runs.Read(r.band, r.rows*size, func(k int) int64 {
				return r.Offset + int64(r.stored[k]*r.Shape[0]+r.next)*int64(size)
			}); err != nil {
				return err
			}
		}
		n := min(rows, r.rows-r.used)
		Gather(dst[:n*r.width*size], r.band[r.used*size:], size, r.places, 1, r.rows)
		dst, rows, r.used, r.next = dst[n*r.width*size:], rows-n, r.used+n, r.next+n
	}
	return nil
}
