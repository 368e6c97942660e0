package datafile

import (
	"bytes"
	"io"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/unicode/norm"

	"dprg-mpi/internal/fault"
)

const byteOrderMark = "\ufeff"

// foreign holds the first bytes of files that users may take for readable.
var foreign = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive (.zip, .npz or .xlsx); unpack it, or save the table as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"},
	{"\x89HDF", "an HDF5 file; save the matrix as .npy"},
	{"MATLAB ", "a MATLAB file; save the matrix as CSV or Matrix Market"},
	{"PAR1\x15", "a Parquet file; save the table as CSV or .npy"},
	{"BZh91AY", "compressed with bzip2; unpack it, or use gzip"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it, or use gzip"},
	{"\x1f\x8b", "gzipped twice; gunzip it once"},
	{"\xff\xfe\x00\x00", "UTF-32 text; save it as UTF-8"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the data with git lfs pull"},
}

var markup = regexp.MustCompile(`^\s*(?i:<!doctype|<html|<\?xml|[\[{]\s*[\[{"])`)

// findEncoding returns the name of the encoding to decode, or "" to take the bytes as they are.
func (t *Table) findEncoding(head []byte, asked string) (string, error) {
	for _, kind := range foreign {
		if bytes.HasPrefix(head, []byte(kind.magic)) {
			return "", t.errorf("is %s", kind.advice)
		}
	}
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
		return "", t.errorf("is binary, and neither .npy nor IDX; save the data in one of those formats, as Matrix Market or as CSV")
	case markup.Match(head):
		return "", t.errorf("is HTML, XML or JSON; save the table as CSV")
	case asked == "" || asked == "auto" || bytes.HasPrefix(head, []byte(byteOrderMark)):
		return "", nil
	}
	encoding, err := htmlindex.Get(asked)
	if err != nil {
		return "", fault.Input("--encoding %s is unknown; use a name such as utf-8, windows-1252, windows-1251, gbk or shift_jis", asked)
	}
	name, err := htmlindex.Name(encoding)
	return strings.TrimPrefix(name, "utf-8"), err
}

// openText returns the text from offset on, which counts decoded bytes.
func (t *Table) openText(offset int64) (*input, io.Reader, error) {
	if t.Text.Encoding == "" {
		in, err := t.open(offset)
		return in, in, err
	}
	encoding, err := htmlindex.Get(t.Text.Encoding)
	if err != nil {
		return nil, nil, err
	}
	in, err := t.open(0)
	if err != nil {
		return nil, nil, err
	}
	text := encoding.NewDecoder().Reader(in)
	if _, err := io.CopyN(io.Discard, text, offset); err != nil {
		in.close()
		return nil, nil, t.explain(err)
	}
	return in, text, nil
}

// clean turns a field into trimmed UTF-8 with composed accents. Bytes that are
// not UTF-8 count as Windows-1252, or Latin-1 where that has gaps, so that
// fields which differ stay different.
func clean(field []byte) string {
	text := make([]byte, 0, len(field))
	for len(field) > 0 {
		letter, size := utf8.DecodeRune(field)
		if letter == utf8.RuneError && size == 1 {
			if letter = charmap.Windows1252.DecodeByte(field[0]); letter == utf8.RuneError {
				letter = rune(field[0])
			}
		}
		text, field = utf8.AppendRune(text, letter), field[size:]
	}
	return strings.TrimFunc(norm.NFC.String(string(text)), func(r rune) bool { return r == 0 || unicode.IsSpace(r) })
}
