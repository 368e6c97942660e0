package datafile

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
	"dprg-mpi/internal/data/npy"
)

// matrixOf reads content and prints its rows, as in "[1 2][3 4]".
func matrixOf(t *testing.T, content string) (rows, account string, err error) {
	m, account, err := ReadMatrix(datatest.File(t, content))
	if err != nil {
		return "", "", err
	}
	var printed []byte
	for row := range m.RawMatrix().Rows {
		printed = fmt.Append(printed, m.RawRowView(row))
	}
	return string(printed), account, nil
}

// reads checks each content, plain and gzipped, against the rows wanted.
func reads(t *testing.T, want string, contents map[string]string) {
	t.Helper()
	for name, content := range contents {
		for _, form := range []string{content, datatest.Gzip(content)} {
			if got, _, err := matrixOf(t, form); got != want {
				t.Errorf("%s: got %s (%v), want %s", name, got, err, want)
			}
		}
	}
}

// refuses checks that each content is refused with its phrase.
func refuses(t *testing.T, contents map[string]string) {
	for phrase, content := range contents {
		t.Run(phrase, func(t *testing.T) {
			_, _, err := matrixOf(t, content)
			datatest.Refused(t, err, "data0: ", phrase)
		})
	}
}

func TestArrays(t *testing.T) {
	plain := datatest.NPY("<f8", "2, 3", false, []float64{1, -2, 3, 4, 5, 6})
	reads(t, "[1 -2 3][4 5 6]", map[string]string{
		"float64":            plain,
		"version 3":          plain[:6] + "\x03\x00" + plain[8:10] + "\x00\x00" + plain[10:],
		"big-endian float32": datatest.NPY(">f4", "2, 3", false, []float32{1, -2, 3, 4, 5, 6}),
		"float16":            datatest.NPY("<f2", "2, 3", false, []uint16{0x3c00, 0xc000, 0x4200, 0x4400, 0x4500, 0x4600}),
		"Fortran int16":      datatest.NPY(">i2", "2, 3", true, []int16{1, 4, -2, 5, 3, 6}),
		"Python 2 int64":     datatest.NPY("<i8", "2L, 3L", false, []int64{1, -2, 3, 4, 5, 6}),
		"signed IDX":         "\x00\x00\x09\x02\x00\x00\x00\x02\x00\x00\x00\x03\x01\xfe\x03\x04\x05\x06",
	})
	reads(t, "[1][0]", map[string]string{
		"bool vector": datatest.NPY("|b1", "2,", false, []bool{true, false}),
		"IDX pixels":  datatest.IDX([]byte{255, 0}, 2, 1, 1),
	})
	reads(t, "[0 1 2 3 4 5]", map[string]string{
		"3 axes":                datatest.NPY("|u1", "1, 2, 3", false, []byte{0, 1, 2, 3, 4, 5}),
		"3 axes, Fortran order": datatest.NPY("|u1", "1, 2, 3", true, []byte{0, 3, 1, 4, 2, 5}),
	})
}

func TestBrokenArrays(t *testing.T) {
	image := datatest.IDX([]byte{1, 2, 3, 4}, 2, 2)
	packed := datatest.Gzip(image)
	refuses(t, map[string]string{
		"truncated: its header promises 2 x 2":     image[:len(image)-1],
		"truncated; copy":                          datatest.Gzip(image[:len(image)-1]),
		"is truncated":                             packed[:len(packed)-1],
		"damaged (gzip: invalid checksum)":         packed[:len(packed)-8] + "0000" + packed[len(packed)-4:],
		"more data than its header":                image + "x",
		"holds more data":                          datatest.Gzip(image + "x"),
		"promises 2000000000 x 784":                datatest.Gzip(datatest.IDX(nil, 2e9, 28, 28)),
		"complex":                                  datatest.NPY("<c16", "1, 1", false, []float64{1, 2}),
		"type O":                                   datatest.NPY("|O", "1,", false, []byte{1}),
		"single number":                            datatest.NPY("<f8", "", false, []float64{1}),
		"row 2, column 1 (counting from 1) is NaN": datatest.NPY("<f8", "2, 1", false, []float64{1, math.NaN()}),
		"is +Inf":                                  datatest.NPY("<f2", "1, 1", false, []uint16{0x7c00}),
		"header is damaged":                        "\x93NUMPY\x02\x00\xff\xff\xff\xff",
		"zip archive":                              "PK\x03\x04rest",
		"is binary":                                strings.Repeat("\x01\x00\x00\x90", 30),
	})
}

func TestOnlyRegularFilesAreOpened(t *testing.T) {
	dir := t.TempDir()
	pipe := filepath.Join(dir, "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	for path, phrase := range map[string]string{pipe: "is a pipe", dir: "is a directory", pipe + "2": "no such file"} {
		_, _, err := ReadMatrix(path)
		datatest.Refused(t, err, path, phrase)
	}
}

func TestWriteNPY(t *testing.T) {
	var file bytes.Buffer
	if err := npy.Write(&file, 2, 2, []float64{1, 0.1, -3, 1e300}); err != nil {
		t.Fatal(err)
	}
	if header := file.Len() - 4*8; header%64 != 0 || file.Bytes()[header-1] != '\n' {
		t.Errorf("the header is not as NumPy pads it: %q", file.Bytes()[:header])
	}
	reads(t, "[1 0.1][-3 1e+300]", map[string]string{"written": file.String()})
	if npy.Write(&file, 2, 2, []float64{1}) == nil {
		t.Error("too few values were accepted")
	}
}
