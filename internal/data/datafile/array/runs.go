package array

import (
	"bufio"
	"errors"
	"io"
	"slices"

	"github.com/klauspost/compress/zlib"

	"dprg-mpi/internal/node/memory"
)

// Runs reads many ranges of a file that have one length.
type Runs struct {
	File   io.ReaderAt
	joined []byte
}

const (
	// mostGap is the bytes that cost about as much to read and drop as a system call does.
	mostGap = 1 << 11
	// mostJoined keeps what is read with its gaps in the cache.
	mostJoined = 1 << 18
)

// Read fills dst with runs of length bytes, the k-th from offset(k). Runs that lie close are read together.
func (r *Runs) Read(dst []byte, length int, offset func(k int) int64) error {
	for first, n := 0, len(dst)/length; first < n; {
		start, end, size := offset(first), first+1, length
		for ; end < n; end++ {
			gap := offset(end) - start - int64(size)
			if gap < 0 || gap > mostGap || size+length > mostJoined {
				break
			}
			size += int(gap) + length
		}
		into := dst[first*length : end*length]
		gapless := size == len(into)
		if !gapless {
			r.joined = slices.Grow(r.joined[:0], size)
			into = r.joined[:size]
		}
		if _, err := r.File.ReadAt(into, start); err != nil {
			return err
		}
		for k := first; k < end && !gapless; k++ {
			copy(dst[k*length:][:length], into[offset(k)-start:])
		}
		first = end
	}
	return nil
}

// BandLength is how many bytes of each column to read at a time, where a file is stored by columns and a
// reader wants length bytes of so many. A disk reads whole pages, so a shorter run would be read again for the next
// band. Wide data has to put up with that, at most eight times, or the band would double the reader's memory.
func BandLength(length, columns int) int {
	const page, cache, little = 1 << 12, 1 << 20, 1 << 25
	return min(length, max(cache/columns, min(page, max(little/columns, (length+7)/8))))
}

// Gather fills dst by rows with elements of some size from src, whose rows and columns are down and across
// elements apart. Both are aligned.
func Gather(dst, src []byte, size int, columns []int, down, across int) {
	gathers[size](dst, src, columns, down, across)
}

var gathers = [...]func(dst, src []byte, columns []int, down, across int){
	1: gather[uint8], 2: gather[uint16], 4: gather[uint32], 8: gather[uint64],
}

func gather[T any](dstBytes, srcBytes []byte, columns []int, down, across int) {
	dst, src, width := memory.View[T](dstBytes), memory.View[T](srcBytes), len(columns)
	tile := width
	if across > 1 {
		tile = 32 // columns, whose cache lines last from one row to the next
	}
	for first := 0; first < width; first += tile {
		some := columns[first:min(first+tile, width)]
		for row := range len(dst) / width {
			to, from := dst[row*width+first:][:len(some)], src[row*down:]
			for k, col := range some {
				to[k] = from[col*across]
			}
		}
	}
}

// Aligned returns n bytes that are aligned for any element, in buffer if that has room.
func Aligned(buffer []byte, n int) []byte {
	if n > cap(buffer) {
		buffer = memory.Bytes(memory.Make[float64](n/8 + 1))
	}
	return buffer[:n]
}

// Deflated is a zlib stream within a file.
type Deflated struct{ Offset, Size int64 }

// Open returns what the stream unpacks to.
func (d Deflated) Open(file io.ReaderAt) (*Forward, error) {
	in, err := zlib.NewReader(bufio.NewReaderSize(io.NewSectionReader(file, d.Offset, d.Size), int(min(d.Size, 1<<16))))
	return &Forward{in: in}, err
}

// Forward is an io.ReaderAt on a stream, for offsets that never go back.
type Forward struct {
	in io.Reader
	at int64
}

// ReadAt implements io.ReaderAt.
func (f *Forward) ReadAt(p []byte, offset int64) (int, error) {
	if offset < f.at {
		return 0, errors.New("its parts overlap")
	}
	if _, err := io.CopyN(io.Discard, f.in, offset-f.at); err != nil {
		return 0, err
	}
	f.at = offset + int64(len(p))
	return io.ReadFull(f.in, p)
}

// Finish reads to the end, which alone makes an unpacker compare its checksum. It returns the size of the whole.
func (f *Forward) Finish() (int64, error) {
	rest, err := io.Copy(io.Discard, f.in)
	f.at += rest
	return f.at, err
}
