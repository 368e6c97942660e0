package h5

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"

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

	// By NetCDF's conventions, a stored number is one of Fill and missing, or stands for Scale·number + Shift.
	Fill         []float64
	Scale, Shift float64
}

// RowLabels implements table.Labelled.
func (d *dense) RowLabels(t *table.Table, first, count int) ([]string, error) {
	return d.Labels.ofRows(t, first, count)
}

func (in *inspector) adoptDense(o *hdf5.Object, transposed bool) (kind string, labels *names, err error) {
	if err := in.usable(o); err != nil {
		return "", nil, err
	}
	if transposed && len(o.Shape) != 2 {
		return "", nil, in.Errorf("%s has %d axes; reshape it to a matrix", phrase.Quote(o.Path), len(o.Shape))
	}
	d := &dense{Dataset: o, Transposed: transposed, Scale: 1}
	if err := in.SetShape(float64(o.Shape[d.axis()]), d.width()); err != nil {
		return "", nil, err
	}
	if in.Rows > 0 && in.Cols == 0 {
		return "", nil, in.Errorf("%s has no columns", phrase.Quote(o.Path))
	}
	if len(o.Shape) > 2 {
		in.Noticef("each item of shape %v was flattened into a row", o.Shape[1:])
	}
	if d.adoptConventions(in.Table); d.isPlain() && o.Type == "u1" {
		in.Scale = 1
	}
	in.Content, in.Single = d, o.Type == "f4" && d.Scale == 1 && d.Shift == 0
	return npy.Types[o.Type].Name, &d.Labels, memory.Check("one row of "+in.Path, 32*d.width())
}

func (d *dense) adoptConventions(t *table.Table) {
	attributes := d.Dataset.Attributes
	for _, fill := range slices.Concat(attributes["_FillValue"].Numbers, attributes["missing_value"].Numbers) {
		if d.Dataset.Type == "f4" {
			fill = float64(float32(fill))
		}
		if !math.IsNaN(fill) && !slices.Contains(d.Fill, fill) {
			d.Fill = append(d.Fill, fill)
			t.Noticef("%v means missing, as the file says", fill)
		}
	}
	if scale := attributes["scale_factor"].Numbers; len(scale) == 1 {
		d.Scale = scale[0]
	}
	if shift := attributes["add_offset"].Numbers; len(shift) == 1 {
		d.Shift = shift[0]
	}
	if d.Scale != 1 || d.Shift != 0 {
		t.Noticef("scale_factor %v and add_offset %v were applied", d.Scale, d.Shift)
	}
}

func (d *dense) isPlain() bool { return d.Fill == nil && d.Scale == 1 && d.Shift == 0 }

// axis is the dataset's axis that counts the table's rows.
func (d *dense) axis() int {
	if d.Transposed {
		return 1
	}
	return 0
}

func (d *dense) width() float64 {
	n := 1.0
	for axis, side := range d.Dataset.Shape {
		if axis != d.axis() {
			n = min(n*float64(side), math.MaxInt64)
		}
	}
	return n
}

// reader reads consecutive rows, one band at a time.
type reader struct {
	*dense
	*file
	element   npy.Type
	cols      int
	picked    []int // nil for all columns as they are stored
	height    int   // of a band; bands begin at its multiples
	next, end int   // rows

	band       []byte // as the library returns it
	rows, used int    // of band
	work       []float64
}

// bandBytes is enough to make the cost of a request small, and little enough to stay in the cache. Tests lower it.
var bandBytes = 1 << 20

// OpenRows implements table.Dense.
func (d *dense) OpenRows(t *table.Table, span table.Range) (table.RowReader, error) {
	r := &reader{dense: d, element: npy.Types[d.Dataset.Type], cols: int(d.width()), picked: span.Columns,
		next: span.First, end: span.First + span.Count}
	if len(r.picked) == r.cols && slices.IsSorted(r.picked) && !d.Transposed {
		r.picked = nil
	}
	r.height = d.bandHeight(r.cols * r.element.Size)
	size := float64(min(r.height, span.Count)) * float64(r.cols*r.element.Size)
	err := memory.Check("a band of chunks of "+t.Path, 2*size+3*d.Dataset.ChunkBytes())
	if err != nil {
		return nil, err
	}
	r.band = aligned(int(size))
	r.file, err = open(t)
	return r, err
}

func (d *dense) bandHeight(rowBytes int) int {
	height := max(1, bandBytes/rowBytes)
	switch o := d.Dataset; {
	case o.Chunk != nil:
		// Whole chunks, so that none is unpacked twice, and not too many, since the library keeps kilobytes for each.
		const mostChunks = 1000
		layer := slices.Clone(o.Shape)
		layer[d.axis()] = 1
		side := o.Chunk[d.axis()]
		return max(1, min(height/side, int(mostChunks/o.ChunksIn(layer)))) * side
	case d.Transposed:
		// Each column is a read of its own.
		return max(height, min(4096, 64*bandBytes/rowBytes))
	}
	return height
}

func aligned(n int) []byte { return memory.Bytes(memory.Make[float64](n/8 + 1))[:n] }

func (r *reader) nextBand() error {
	first := r.next
	r.next = min(r.end, (first/r.height+1)*r.height)
	r.rows, r.used = r.next-first, 0
	rowBytes := r.cols * r.element.Size
	band := r.band[:r.rows*rowBytes]
	if offset := r.Dataset.Offset; offset > 0 && !r.Transposed {
		if _, err := r.bytes.ReadAt(band, offset+int64(first)*int64(rowBytes)); err != nil {
			return r.Explain(err)
		}
		return nil
	}
	start, count := make([]int, len(r.Dataset.Shape)), slices.Clone(r.Dataset.Shape)
	start[r.axis()], count[r.axis()] = first, r.rows
	return r.explain(r.library.Read(r.Dataset, start, count, band))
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
	size := r.element.Size
	r.work = slices.Grow(r.work[:0], rows*len(r.picked))
	dst := memory.Bytes(r.work[:cap(r.work)])[:rows*len(r.picked)*size]
	down, across := r.cols, 1
	if r.Transposed {
		down, across = 1, r.rows
	}
	pick := map[int]func(dst, src []byte, picked []int, down, across int){
		1: pick[uint8], 2: pick[uint16], 4: pick[uint32], 8: pick[uint64],
	}[size]
	pick(dst, r.band[r.used*down*size:], r.picked, down, across)
	return dst
}

// pick fills dst by rows from src, whose rows and columns are down and across elements apart.
func pick[T any](dstBytes, srcBytes []byte, picked []int, down, across int) {
	dst, src := view[T](dstBytes), view[T](srcBytes)
	for row := 0; len(dst) > 0; row, dst = row+1, dst[len(picked):] {
		from := src[row*down:]
		for k, col := range picked {
			dst[k] = from[col*across]
		}
	}
}

func view[T any](bytes []byte) []T {
	var one T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(bytes))), len(bytes)/int(unsafe.Sizeof(one)))
}

func (r *reader) ReadBytes(dst []uint8) error {
	return r.each(len(dst), func(stored []byte) { dst = dst[copy(dst, stored):] })
}

var bigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

func (r *reader) ReadFloats(dst []float64) error {
	rest := dst
	err := r.each(len(dst), func(stored []byte) {
		n := len(stored) / r.element.Size
		r.element.Decode(rest[:n], stored, bigEndian)
		rest = rest[n:]
	})
	if err != nil || r.isPlain() {
		return err
	}
	for k, value := range dst {
		if dst[k] = r.Scale*value + r.Shift; slices.Contains(r.Fill, value) {
			dst[k] = math.NaN()
		}
	}
	return nil
}
