// Package npy reads and writes NumPy's .npy format.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
)

// Magic begins every file.
const Magic = "\x93NUMPY"

// Header says how an array is stored.
type Header struct {
	Offset    int64  // of the first element
	Type      string // a key of Types
	Shape     []int
	BigEndian bool
	Fortran   bool
}

// Unusable is what is wrong with a file, with the remedy, in words that can follow its name.
type Unusable string

func (u Unusable) Error() string { return string(u) }

// The header is parsed here because npyio reads no version 3, and trusts the header's length.
var (
	typeField  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	digits     = regexp.MustCompile(`\d+`)
)

// ReadHeader reads up to the first element. Its error is r's own, or Unusable.
// If only the type is unusable, the header is returned too.
func ReadHeader(r io.Reader) (Header, error) {
	text, offset, err := readDictionary(r)
	if err != nil {
		return Header{}, err
	}
	kind, order, shape := typeField.FindSubmatch(text), orderField.FindSubmatch(text), shapeField.FindSubmatch(text)
	if order == nil || shape == nil {
		return Header{}, Unusable("the .npy header is damaged; save the array again with numpy.save")
	}
	if kind == nil {
		return Header{}, Unusable("holds records with named fields; save a plain array of numbers")
	}
	h := Header{
		Offset: offset, Type: string(kind[2]) + string(kind[3]),
		BigEndian: string(kind[1]) == ">", Fortran: string(order[1]) == "True",
	}
	for _, side := range digits.FindAll(shape[1], -1) {
		n, _ := strconv.Atoi(string(side)) // out of range gives the largest int, which no file can hold
		h.Shape = append(h.Shape, n)
	}
	switch _, known := Types[h.Type]; {
	case h.Type[0] == 'c':
		return h, Unusable("holds complex numbers; only real data can be used")
	case !known:
		return h, Unusable("holds elements of type " + h.Type +
			", which cannot be used; save the array with astype(float)")
	}
	return h, nil
}

// readDictionary returns the header's text, and the offset after it.
func readDictionary(r io.Reader) ([]byte, int64, error) {
	lead := make([]byte, 10, 12)
	err := readFull(r, lead)
	switch {
	case err != nil:
	case !bytes.HasPrefix(lead, []byte(Magic)):
		err = Unusable("is no .npy file")
	case lead[6] == 2 || lead[6] == 3:
		lead = lead[:12]
		err = readFull(r, lead[10:])
	case lead[6] != 1:
		err = Unusable(fmt.Sprintf(".npy version %d is unknown; save the array again with numpy.save", lead[6]))
	}
	if err != nil {
		return nil, 0, err
	}
	length := binary.LittleEndian.Uint32(lead[8:12])
	if length > 1<<20 {
		return nil, 0, Unusable(fmt.Sprintf("the .npy header is damaged: it claims to be %d bytes long", length))
	}
	text := make([]byte, length)
	return text, int64(len(lead) + len(text)), readFull(r, text)
}

const truncated Unusable = "the file is truncated; copy or download it again"

func readFull(r io.Reader, p []byte) error {
	_, err := io.ReadFull(r, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return truncated
	}
	return err
}
