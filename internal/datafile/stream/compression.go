package stream

import (
	"bytes"
	"io"

	"github.com/klauspost/compress/gzip"
)

// compression is one way of packing a whole file.
type compression struct {
	magic  string
	ratio  float64 // the most that it can shrink anything
	unpack func(io.Reader) (io.ReadCloser, error)
}

// compressions is keyed by the word that a report puts before the format.
var compressions = map[string]compression{
	"gzipped": {"\x1f\x8b", 1032, func(r io.Reader) (io.ReadCloser, error) { return gzip.NewReader(r) }},
}

func compressionOf(head []byte) string {
	for name, c := range compressions {
		if bytes.HasPrefix(head, []byte(c.magic)) {
			return name
		}
	}
	return ""
}

// MostContent bounds the size of the content in bytes, so that a header's promise can be checked before any is read.
func (f File) MostContent() float64 {
	if f.Compression == "" {
		return float64(f.Size)
	}
	return compressions[f.Compression].ratio * float64(f.Size)
}
