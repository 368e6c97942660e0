package parquet

import (
	"bytes"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"sync"
	"unsafe"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"dprg-mpi/internal/node/memory"
)

// header is format.PageHeader without the statistics.
type header struct {
	Type     format.PageType    `thrift:"1,required"`
	Unpacked int32              `thrift:"2,required"`
	Packed   int32              `thrift:"3,required"`
	CRC      thrift.Null[int32] `thrift:"4,optional"`
	V1       struct {
		Values       int32           `thrift:"1,required"`
		Encoding     format.Encoding `thrift:"2,required"`
		DefinitionAs format.Encoding `thrift:"3,required"`
		RepetitionAs format.Encoding `thrift:"4,required"`
	} `thrift:"5,optional"`
	Dictionary struct {
		Values int32 `thrift:"1,required"`
	} `thrift:"7,optional"`
	V2 struct {
		Values          int32             `thrift:"1,required"`
		Encoding        format.Encoding   `thrift:"4,required"`
		DefinitionBytes int32             `thrift:"5,required"`
		RepetitionBytes int32             `thrift:"6,required"`
		Compressed      thrift.Null[bool] `thrift:"7,optional"`
	} `thrift:"8,optional"`

	offset int64 // of what follows the header
}

// values counts nulls too, and is 0 for a page that holds no data.
func (h *header) values() int {
	switch h.Type {
	case format.DataPage:
		return int(h.V1.Values)
	case format.DataPageV2:
		return int(h.V2.Values)
	}
	return 0
}

// pages reads pages from a file, into buffers that last until the next page.
type pages struct {
	file             *io.SectionReader
	packed, unpacked []byte
}

var (
	errHeader = errors.New("a page's header cannot be decoded")
	errPage   = errors.New("a page is not as long as it should be")
)

func (p *pages) header(offset int64) (*header, error) {
	// Statistics can make a header long.
	for size := int64(512); ; size *= 16 {
		stored, err := p.read(offset, min(size, p.file.Size()-offset))
		if err != nil {
			return nil, err
		}
		h := &header{}
		n, err := decodeThrift(stored, h)
		if h.offset = offset + int64(n); err == nil && min(h.Packed, h.Unpacked) >= 0 && h.values() >= 0 {
			return h, nil
		}
		if size > 1<<24 || size >= p.file.Size()-offset {
			return nil, errHeader
		}
	}
}

func (p *pages) read(offset, size int64) ([]byte, error) {
	if size < 0 || size > p.file.Size()-offset {
		return nil, errPage
	}
	var err error
	if p.packed, err = resized(p.packed, int(size)); err == nil && size > 0 {
		_, err = p.file.ReadAt(p.packed, offset)
	}
	return p.packed, err
}

// body returns what follows a header, unpacked.
func (p *pages) body(h *header, codec format.CompressionCodec) ([]byte, error) {
	stored, err := p.read(h.offset, int64(h.Packed))
	if err != nil {
		return nil, err
	}
	if h.CRC.Valid && crc32.ChecksumIEEE(stored) != uint32(h.CRC.V) {
		return nil, errors.New("a page's checksum differs")
	}
	if codec == format.Uncompressed || h.V2.Compressed.Valid && !h.V2.Compressed.V {
		return stored, nil
	}
	// Version 2 keeps the levels as they are.
	levels := int(h.V2.RepetitionBytes) + int(h.V2.DefinitionBytes)
	if levels < 0 || levels > int(min(h.Packed, h.Unpacked)) {
		return nil, errPage
	}
	if p.unpacked, err = resized(p.unpacked, int(h.Unpacked)); err != nil {
		return nil, err
	}
	if copy(p.unpacked, stored[:levels]) == len(p.unpacked) {
		return p.unpacked, nil
	}
	n, err := codecs[codec](slices.Clip(p.unpacked[levels:]), stored[levels:])
	if err == nil && levels+n != len(p.unpacked) {
		err = errPage
	}
	return p.unpacked, err
}

// resized leaves room after the end, which the library's vector code reads.
func resized[T any](buffer []T, n int) ([]T, error) {
	const padding = 64
	if n+padding <= cap(buffer) {
		return buffer[:n], nil
	}
	var one T
	if err := memory.Check("a page", float64(n)*float64(unsafe.Sizeof(one))); err != nil {
		return nil, err
	}
	return memory.Make[T](n + n/16 + padding)[:n], nil
}

// codecs unpack src into dst, and return how much there was.
var codecs = map[format.CompressionCodec]func(dst, src []byte) (int, error){
	format.Uncompressed: func(dst, src []byte) (int, error) { return copy(dst, src), nil },
	format.Lz4Raw:       func(dst, src []byte) (int, error) { return lz4.UncompressBlock(src, dst) },
	format.Snappy: func(dst, src []byte) (int, error) {
		if n, err := s2.DecodedLen(src); err != nil || n != len(dst) {
			return n, err
		}
		dst, err := s2.Decode(dst, src)
		return len(dst), err
	},
	format.Zstd: func(dst, src []byte) (int, error) {
		decoder, err := zstdDecoder()
		if err == nil {
			dst, err = decoder.DecodeAll(src, dst[:0])
		}
		return len(dst), err
	},
	format.Gzip: func(dst, src []byte) (int, error) {
		in, err := gzip.NewReader(bytes.NewReader(src))
		if err != nil {
			return 0, err
		}
		if _, err := io.ReadFull(in, dst); err != nil {
			return 0, err
		}
		// Only reading past the end compares the checksum.
		extra, err := io.Copy(io.Discard, io.LimitReader(in, 1))
		return len(dst) + int(extra), err
	},
}

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true))
})
