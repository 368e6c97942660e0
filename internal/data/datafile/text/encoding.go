package text

import (
	"bytes"
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/transform"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/message/fault"
)

const byteOrderMark = "\ufeff"

var markup = regexp.MustCompile(`^\s*(?i:<!doctype|<html|<\?xml|[\[{]\s*[\[{"])`)

// findEncoding returns the name of the encoding to decode, or "" to take the bytes as they are.
func (t Document) findEncoding(head []byte, asked string) (string, error) {
	var zeros [2]int
	controls := 0
	for k, c := range head {
		if c == 0 {
			zeros[k%2]++
		}
		if c < '\t' || c > '\r' && c < 0x1a {
			controls++
		}
	}
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), zeros[0] == 0 && zeros[1] > len(head)/3:
		return "utf-16le", nil
	case bytes.HasPrefix(head, []byte("\xfe\xff")), zeros[1] == 0 && zeros[0] > len(head)/3:
		return "utf-16be", nil
	case controls > 1+len(head)/25:
		return "", t.Errorf("is binary, in no format that can be read; " +
			"save the data as .npy, HDF5, Parquet, Matrix Market or CSV")
	case markup.Match(head):
		return "", t.Errorf("is HTML, XML or JSON; save the table as CSV")
	case asked == "" || asked == "auto" || bytes.HasPrefix(head, []byte(byteOrderMark)):
		return "", nil
	}
	encoding, err := htmlindex.Get(asked)
	if err != nil {
		return "", fault.Input("--encoding %s is unknown; "+
			"use a name such as utf-8, windows-1252, windows-1251, gbk or shift_jis", asked)
	}
	name, err := htmlindex.Name(encoding)
	return strings.TrimPrefix(name, "utf-8"), err
}

// openText returns the text from offset on, which counts decoded bytes.
func (t Document) openText(offset int64) (*stream.Reader, io.Reader, error) {
	if t.Encoding == "" {
		in, err := t.Open(offset)
		return in, in, err
	}
	encoding, err := htmlindex.Get(t.Encoding)
	if err != nil {
		return nil, nil, err
	}
	in, err := t.Open(0)
	if err != nil {
		return nil, nil, err
	}
	text := encoding.NewDecoder().Reader(in)
	if _, err := io.CopyN(io.Discard, text, offset); err != nil {
		in.Close()
		return nil, nil, t.Explain(err)
	}
	return in, text, nil
}

// encoder returns the writer that undoes the decoding. Closing it leaves w open.
func (t Document) encoder(w io.Writer) (io.WriteCloser, error) {
	if t.Encoding == "" {
		return transform.NewWriter(w, transform.Nop), nil
	}
	encoding, err := htmlindex.Get(t.Encoding)
	if err != nil {
		return nil, err
	}
	return transform.NewWriter(w, encoding.NewEncoder()), nil
}
