package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"

	"dprg-mpi/internal/node/memory"
)

// stored is values as the file's types have them: size bytes each, or else as far as each of ends.
type stored struct {
	bytes []byte
	size  int
	ends  []uint32 // after a leading 0
}

func (s stored) at(k int) []byte {
	if s.size > 0 {
		return s.bytes[k*s.size:][:s.size]
	}
	return s.bytes[s.ends[k]:s.ends[k+1]]
}

// decoder undoes the encodings, into buffers that last until the next page.
//
// The library's decoders allocate whatever a run or a block claims to hold, so those claims are checked first.
type decoder struct {
	levels, bytes []byte
	ints          []int32
	longs         []int64
	ends          []uint32
}

// errUnknown marks an encoding that may be sound, but is not read.
var errUnknown = errors.New("an encoding that is not read")

// values decodes n values, unless they refer to a dictionary.
func (d *decoder) values(l *leaf, encoding format.Encoding, src []byte, n int) (s stored, err error) {
	switch s.size = l.Size; {
	case n == 0:
		return s, nil
	case l.Physical == format.Boolean && (encoding == format.Plain || encoding == format.RLE):
		s.bytes, err = d.booleans(encoding, src, n)
	case encoding == format.Plain && l.Size > 0:
		s.bytes = src
	case encoding == format.Plain:
		return d.prefixed(src, n)
	case encoding == format.ByteStreamSplit && l.Size > 0:
		s.bytes, err = d.split(src, l.Size, n)
	case encoding == format.DeltaBinaryPacked && l.isInteger():
		s.bytes, err = d.differences(src, l.Size, n)
	case (encoding == format.DeltaLengthByteArray || encoding == format.DeltaByteArray) && l.Number == "":
		return d.deltaStrings(encoding, src, l.Size, n)
	default:
		return s, fmt.Errorf("%w, number %d", errUnknown, int(encoding))
	}
	if err == nil && len(s.bytes) < n*s.size {
		err = errPage
	}
	return s, err
}

func (d *decoder) booleans(encoding format.Encoding, src []byte, n int) (_ []byte, err error) {
	if encoding == format.RLE {
		if src, _, err = cutPrefixed(src); err != nil {
			return nil, err
		}
		return d.smallNumbers(src, 1, n)
	}
	if n > 8*len(src) {
		return nil, errPage
	}
	d.bytes, err = resized(d.bytes, n)
	for k := range d.bytes {
		d.bytes[k] = src[k/8] >> (k % 8) & 1
	}
	return d.bytes, err
}

// cutPrefixed splits off what its length in four bytes precedes.
func cutPrefixed(src []byte) (part, rest []byte, err error) {
	if len(src) < 4 || int(binary.LittleEndian.Uint32(src)) > len(src)-4 {
		return nil, nil, errPage
	}
	end := 4 + int(binary.LittleEndian.Uint32(src))
	return src[4:end], src[end:], nil
}

func (d *decoder) prefixed(src []byte, n int) (_ stored, err error) {
	d.bytes, d.ends = d.bytes[:0], append(d.ends[:0], 0)
	for range n {
		var value []byte
		if value, src, err = cutPrefixed(src); err != nil {
			return stored{}, err
		}
		d.bytes = append(d.bytes, value...)
		d.ends = append(d.ends, uint32(len(d.bytes)))
	}
	return stored{bytes: d.bytes, ends: d.ends}, nil
}

func (d *decoder) split(src []byte, size, n int) (_ []byte, err error) {
	if len(src) != n*size {
		return nil, errPage
	}
	switch encoding := new(bytestreamsplit.Encoding); size {
	case 4:
		d.ints, err = encoding.DecodeInt32(d.ints[:0], src)
		return memory.Bytes(d.ints), err
	case 8:
		d.longs, err = encoding.DecodeInt64(d.longs[:0], src)
		return memory.Bytes(d.longs), err
	default:
		d.bytes, err = encoding.DecodeFixedLenByteArray(d.bytes[:0], src, size)
		return d.bytes, err
	}
}

func (d *decoder) differences(src []byte, size, n int) (_ []byte, err error) {
	if _, err := skipDifferences(src, 8*size, n); err != nil {
		return nil, err
	}
	encoding := new(delta.BinaryPackedEncoding)
	if size == 4 {
		d.ints, err = encoding.DecodeInt32(d.ints[:0], src)
		return memory.Bytes(d.ints), err
	}
	d.longs, err = encoding.DecodeInt64(d.longs[:0], src)
	return memory.Bytes(d.longs), err
}

func (d *decoder) deltaStrings(encoding format.Encoding, src []byte, size, n int) (stored, error) {
	// There are the lengths, or those of the shared beginnings and then of the rest.
	rest, err := skipDifferences(src, 32, n)
	decode := new(delta.LengthByteArrayEncoding).DecodeByteArray
	if err == nil && encoding == format.DeltaByteArray {
		_, err = skipDifferences(rest, 32, n)
		decode = new(delta.ByteArrayEncoding).DecodeByteArray
	}
	if err == nil {
		d.bytes, d.ends, err = decode(d.bytes[:0], src, d.ends[:0])
	}
	if err == nil && (len(d.ends) != n+1 || size > 0 && len(d.bytes) != n*size) {
		err = errPage
	}
	return stored{d.bytes, size, d.ends}, err
}

// skipDifferences returns what follows n delta-encoded integers, once it is clear that they are all there.
func skipDifferences(src []byte, width, n int) ([]byte, error) {
	next := func() int {
		value, size := binary.Uvarint(src)
		if size <= 0 {
			src = nil
			return -1
		}
		src = src[size:]
		return int(min(value, 1<<31))
	}
	block, parts, count, first := next(), next(), next(), next()
	if parts <= 0 || block < parts || count != n || first < 0 {
		return nil, errPage
	}
	for left := n - 1; left > 0; {
		if next() < 0 || parts > len(src) {
			return nil, errPage
		}
		widths := src[:parts]
		for src = src[parts:]; left > 0 && len(widths) > 0; widths = widths[1:] {
			w := int(widths[0])
			if w > width || len(src) < (min(left, block/parts)*w+7)/8 {
				return nil, errPage
			}
			src, left = src[min(len(src), block/parts*w/8):], left-block/parts
		}
	}
	return src, nil
}

// runsFor returns the runs that hold the first n numbers, in the encoding that mixes repeats and packed bits.
func runsFor(src []byte, width, n int) ([]byte, error) {
	// A writer may fill up its last run of packed bits.
	const slack = 1 << 12
	end := 0
	for n > 0 {
		lead, size := binary.Uvarint(src[end:])
		if size <= 0 || lead>>1 > uint64(n+slack) {
			return nil, errPage
		}
		count, length := int(lead>>1), (width+7)/8
		if lead&1 == 1 || count == 0 {
			count, length = 8*count, count*width
			// Old Impala ends the last run with its last number, and the library wants whole groups of eight.
			if lacking := end + size + length - len(src); lacking > 0 && count >= n && length-lacking >= (n*width+7)/8 {
				return append(slices.Clip(src), make([]byte, lacking)...), nil
			}
		}
		if end, n = end+size+length, n-count; end > len(src) {
			return nil, errPage
		}
	}
	return src[:end], nil
}

// smallNumbers decodes n levels or booleans, of at most most.
func (d *decoder) smallNumbers(src []byte, most uint8, n int) (_ []byte, err error) {
	width := bits.Len8(most)
	if src, err = runsFor(src, width, n); err != nil {
		return nil, err
	}
	if d.bytes, err = (&rle.Encoding{BitWidth: width}).DecodeLevels(d.bytes[:0], src); err != nil {
		return nil, err
	}
	return d.bytes[:n], nil
}

// places decodes n indices into a dictionary.
func (d *decoder) places(src []byte, n int) (_ []int32, err error) {
	if n == 0 {
		return nil, nil
	}
	if len(src) == 0 {
		return nil, errPage
	}
	width := int(src[0])
	if src, err = runsFor(src[1:], width, n); err != nil {
		return nil, err
	}
	if d.ints, err = (&rle.Encoding{BitWidth: width}).DecodeInt32(d.ints[:0], src); err != nil {
		return nil, err
	}
	return d.ints[:n], nil
}
