package stream

import (
	"bufio"
	"compress/bzip2"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/mikelolasagasti/xz"

	"dprg-mpi/internal/node/memory"
)

// compression is one way of packing a whole file.
type compression struct {
	begins func(head string) bool
	ratio  float64 // the most that it can shrink anything
	unpack func(*bufio.Reader) (io.ReadCloser, error)
}

// Zipped is the compression of a zip archive's member.
const Zipped = "zipped"

// compressions is keyed by the word that a report puts before the format.
var compressions = map[string]compression{
	"gzipped":          {prefix("\x1f\x8b"), 1032, unpackGzip},
	"zstd-compressed":  {isZstd, 1 << 16, unpackZstd},
	"xz-compressed":    {prefix("\xfd7zXZ\x00"), 1 << 14, unpackXZ},
	"bzip2-compressed": {isBzip2, 1 << 22, unpackBzip2},
	Zipped:             {func(string) bool { return false }, 1032, inflate},
}

func prefix(magic string) func(string) bool {
	return func(head string) bool { return strings.HasPrefix(head, magic) }
}

// isZstd also knows the skippable frame that pzstd begins with.
func isZstd(head string) bool {
	return strings.HasPrefix(head, "\x28\xb5\x2f\xfd") || strings.HasPrefix(head, "\x50\x2a\x4d\x18")
}

// isBzip2 looks for the mark of a block or of the end too, since text can begin with BZh.
func isBzip2(head string) bool {
	return len(head) >= 10 && head[:3] == "BZh" && (head[4:10] == "1AY&SY" || head[4:10] == "\x17rE8P\x90")
}

func unpackGzip(r *bufio.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }

func inflate(r *bufio.Reader) (io.ReadCloser, error) { return flate.NewReader(r), nil }

func unpackBzip2(r *bufio.Reader) (io.ReadCloser, error) {
	return io.NopCloser(bzip2.NewReader(r)), nil
}

// mostWindow is how much earlier output a decoder may be asked to keep: what zstd --long=31 asks for, if two of it fit.
func mostWindow() uint32 {
	window := uint32(1 << 31)
	for memory.Check("", 2*float64(window)) != nil {
		window /= 2
	}
	return window
}

func unpackZstd(r *bufio.Reader) (io.ReadCloser, error) {
	decoder, err := zstd.NewReader(r,
		zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(false), zstd.WithDecoderMaxWindow(uint64(mostWindow())))
	if err != nil {
		return nil, err
	}
	return decoder.IOReadCloser(), nil
}

func unpackXZ(r *bufio.Reader) (io.ReadCloser, error) {
	content, err := xz.NewReader(r, mostWindow())
	return io.NopCloser(content), err
}

// CompressionOf names the compression that head begins, or returns "".
func CompressionOf(head []byte) string {
	for name, c := range compressions {
		if c.begins(string(head[:min(len(head), 16)])) {
			return name
		}
	}
	return ""
}

// MostContent bounds the size of the content in bytes, so that a header's promise can be checked before any is read.
func (f File) MostContent() float64 {
	switch f.Compression {
	case "":
		return float64(f.Size)
	case Zipped:
		return min(float64(f.Member.Size), compressions[Zipped].ratio*float64(f.Size))
	}
	return compressions[f.Compression].ratio * float64(f.Size)
}
