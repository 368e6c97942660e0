package h5

import (
	"encoding/binary"
	"slices"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/netcdf"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/hdf5"
	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

// dense is table.Dense and table.Labelled.
type dense struct {
	Dataset    *hdf5.Object
	Transposed bool
	Labels     names
}

// RowLabels implements table.Labelled.
func (d *dense) RowLabels(t *table.Table, first, count int) ([]string, error) {
	return d.Labels.RowLabels(t, first, count)
}

func (in *inspector) adoptDense(o *hdf5.Object, transposed bool) (kind string, labels *names, err error) {
	if err := in.usable(o); err != nil {
		return "", nil, err
	}
	if transposed && len(o.Shape) != 2 {
		return "", nil, in.Errorf("%s has %d axes; reshape it to a matrix", phrase.Quote(o.Path), len(o.Shape))
	}
	d := &dense{Dataset: o, Transposed: transposed}
	if o.Offset > 0 {
		err = d.stored().Adopt(in.Table)
	} else if err = array.SetShape(in.Table, d.stored().Shape, o.Type); o.Chunk != nil && in.Compression == "" {
		// Readers of narrower ranges would unpack the same chunks.
		if run := d.chunkColumns(); run < in.Cols {
			in.ColumnRun = run
		}
	}
	if err != nil {
		return "", nil, err
	}
	v := in.variable(o)
	v.Numbers, v.Shape = d, d.stored().Shape
	if transposed {
		v.Dimensions = nil
	}
	return npy.Types[o.Type].Name, &d.Labels, netcdf.Adopt(in.Table, v, in.neighbours(o))
}

var bigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// stored describes the dataset with the table's rows first. It can be read so only if the dataset has an Offset.
func (d *dense) stored() *array.Stored {
	o := d.Dataset
	h := npy.Header{Offset: o.Offset, Type: o.Type, Shape: slices.Clone(o.Shape), BigEndian: bigEndian, Fortran: d.Transposed}
	if d.Transposed {
		slices.Reverse(h.Shape)
	}
	return &array.Stored{Header: h}
}

// axes returns the dataset's axis that counts the table's rows, and the slowest of those that count its columns,
// with the columns at each of its indices. The latter axis does not exist in a vector.
func (d *dense) axes() (down, across, inner int) {
	if d.Transposed {
		return 1, 0, 1
	}
	return 0, 1, int(array.Width(d.Dataset.Shape[min(1, len(d.Dataset.Shape)-1):]))
}

// chunkColumns is how many columns a chunk reaches across.
func (d *dense) chunkColumns() int {
	_, across, inner := d.axes()
	return append(slices.Clone(d.Dataset.Chunk), 1)[across] * inner
}

// reader reads consecutive rows through the library, one band at a time.
type reader struct {
	*dense
	*file
	element      npy.Type
	start, count []int // the box of a band
	cols         int   // of a band
	picked       []int // among them; nil for all as they are stored
	height       int   // of a band; bands begin at its multiples
	next, end    int   // rows

	band, work []byte // band is as the library returns it
	rows, used int    // of band
}

// bandBytes is enough to make the cost of a request small, and little enough to stay in the cache. Tests lower it.
var bandBytes = 1 << 20

// OpenRows implements table.Dense.
func (d *dense) OpenRows(t *table.Table, span table.Range) (table.RowReader, error) {
	o := d.Dataset
	if o.Offset > 0 {
		return d.stored().OpenRows(t, span)
	}
	r := &reader{dense: d, element: npy.Types[o.Type], next: span.First, end: span.First + span.Count,
		start: make([]int, len(o.Shape)), count: slices.Clone(o.Shape), cols: 1}
	_, across, inner := d.axes()
	if len(o.Shape) > 1 {
		r.start[across] = slices.Min(span.Columns) / inner
		r.count[across] = slices.Max(span.Columns)/inner + 1 - r.start[across]
		r.cols = r.count[across] * inner
	}
	if len(span.Columns) < r.cols || !slices.IsSorted(span.Columns) || d.Transposed {
		for _, col := range span.Columns {
			r.picked = append(r.picked, col-r.start[across]*inner)
		}
	}
	r.height = r.bandHeight()
	size := float64(min(r.height, span.Count)) * float64(r.cols*r.element.Size)
	err := memory.Check("a band of chunks of "+t.Path, 2*size+3*o.ChunkBytes())
	if err != nil {
		return nil, err
	}
	r.band = array.Aligned(nil, int(size))
	r.file, err = open(t)
	return r, err
}

func (r *reader) bandHeight() int {
	down, _, _ := r.axes()
	rowBytes := r.cols * r.element.Size
	height := max(1, bandBytes/rowBytes)
	switch o := r.Dataset; {
	case o.Chunk != nil:
		// Whole chunks, so that none is unpacked twice, and not too many, since the library keeps kilobytes for each.
		const mostChunks = 1000
		layer := slices.Clone(r.count)
		layer[down] = 1
		side := o.Chunk[down]
		return max(1, min(height/side, int(mostChunks/o.ChunksIn(layer)))) * side
	case r.Transposed:
		// Each column is a read of its own.
		return max(height, min(4096, 64*bandBytes/rowBytes))
	}
	return height
}

func (r *reader) nextBand() error {
	first := r.next
	r.next = min(r.end, (first/r.height+1)*r.height)
	r.rows, r.used = r.next-first, 0
	down, _, _ := r.axes()
	r.start[down], r.count[down] = first, r.rows
	return r.explain(r.library.Read(r.Dataset, r.start, r.count, r.band[:r.rows*r.cols*r.element.Size]))
}

// each passes on the picked elements of the next rows, n in all, in pieces.
func (r *reader) each(n int, use func(stored []byte)) error {
	size, width := r.element.Size, r.cols
	if r.picked != nil {
		width = len(r.picked)
	}
	for n > 0 {
		if r.used == r.rows {
			if err := r.nextBand(); err != nil {
				return err
			}
		}
		rows := min(n/width, r.rows-r.used)
		if r.picked == nil {
			use(r.band[r.used*width*size:][:rows*width*size])
		} else {
			use(r.gather(rows))
		}
		r.used, n = r.used+rows, n-rows*width
	}
	return nil
}

// gather returns the picked elements of the band's next rows.
func (r *reader) gather(rows int) []byte {
	size, down, across := r.element.Size, r.cols, 1
	if r.Transposed {
		down, across = 1, r.rows
	}
	r.work = array.Aligned(r.work, rows*len(r.picked)*size)
	array.Gather(r.work, r.band[r.used*down*size:], size, r.picked, down, across)
	return r.work
}

func (r *reader) ReadBytes(dst []uint8) error {
	return r.each(len(dst), func(stored []byte) { dst = dst[copy(dst, stored):] })
}

func (r *reader) ReadFloats(dst []float64) error {
	return r.each(len(dst), func(stored []byte) {
		n := len(stored) / r.element.Size
		r.element.Decode(dst[:n], stored, bigEndian)
		dst = dst[n:]
	})
}
