package datafile

import (
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const npyMagic = "\x93NUMPY"

// The header is parsed here because npyio reads no version 3, and trusts the header's length.
var (
	npyType  = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z])(\d*)`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	digits   = regexp.MustCompile(`\d+`)
)

func (t *Table) inspectNPY(content io.Reader, size int64) error {
	lead := make([]byte, 12)
	if err := t.readFull(content, lead[:10]); err != nil {
		return err
	}
	offset := 10
	switch version := lead[6]; version {
	case 1:
	case 2, 3:
		offset = 12
		if err := t.readFull(content, lead[10:]); err != nil {
			return err
		}
	default:
		return t.errorf(".npy version %d is unknown; save the array again with numpy.save", version)
	}
	length := binary.LittleEndian.Uint32(lead[8:])
	if length > 1<<20 {
		return t.errorf("the .npy header is damaged: it claims to be %d bytes long", length)
	}
	header := make([]byte, length)
	if err := t.readFull(content, header); err != nil {
		return err
	}
	kind, order, shape := npyType.FindSubmatch(header), npyOrder.FindSubmatch(header), npyShape.FindSubmatch(header)
	if order == nil || shape == nil {
		return t.errorf("the .npy header is damaged; save the array again with numpy.save")
	}
	if kind == nil {
		return t.errorf("holds records with named fields; save a plain array of numbers")
	}
	a := &Array{Offset: int64(offset) + int64(length), Type: string(kind[2]) + string(kind[3]),
		BigEndian: string(kind[1]) == ">", Fortran: string(order[1]) == "True"}
	switch _, known := elements[a.Type]; {
	case a.Type[0] == 'c':
		return t.errorf("holds complex numbers; only real data can be used")
	case !known:
		return t.errorf("holds elements of type %s, which cannot be used; save the array with astype(float)", a.Type)
	case a.Type == "u1" || a.Type == "b1":
		a.Scale = 1
	}
	for _, side := range digits.FindAll(shape[1], -1) {
		n, _ := strconv.Atoi(string(side)) // out of range gives the largest int, which adopt refuses
		a.Shape = append(a.Shape, n)
	}
	return t.adopt(a, ".npy", size)
}

// WriteNPYHeader begins a .npy file of float64. The values must follow, row by row, as WriteFloats writes them.
func WriteNPYHeader(w io.Writer, rows, cols int) error {
	header := fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, cols)
	// NumPy aligns the data to 64 bytes.
	header += strings.Repeat(" ", 63-(10+len(header))%64) + "\n"
	lead := binary.LittleEndian.AppendUint16([]byte(npyMagic+"\x01\x00"), uint16(len(header)))
	_, err := w.Write(append(lead, header...))
	return err
}

// WriteFloats writes values as little-endian float64.
func WriteFloats(w io.Writer, values []float64) error {
	for block := range slices.Chunk(values, 1<<15) {
		if err := binary.Write(w, binary.LittleEndian, block); err != nil {
			return err
		}
	}
	return nil
}

// WriteNPY writes a row-major matrix as a .npy file.
func WriteNPY(w io.Writer, rows, cols int, data []float64) error {
	if len(data) != rows*cols {
		return fmt.Errorf("datafile: %d values do not make a %d x %d matrix", len(data), rows, cols)
	}
	if err := WriteNPYHeader(w, rows, cols); err != nil {
		return err
	}
	return WriteFloats(w, data)
}
