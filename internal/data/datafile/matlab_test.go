package datafile

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"

	"dprg-mpi/internal/data/datafile/datatest"
)

// MATLAB writes some things that SciPy does not. These helpers make them, in the big-endian order of old workstations.

func element(kind uint32, content any) string {
	if text, is := content.(string); is {
		content = []byte(text)
	}
	stored, err := binary.Append(nil, binary.BigEndian, content)
	if err != nil {
		panic(err)
	}
	tag := binary.BigEndian.AppendUint32(nil, kind)
	if n := len(stored); n > 0 && n <= 4 {
		tag[1] = byte(n)
	} else {
		tag = binary.BigEndian.AppendUint32(tag, uint32(n))
	}
	stored = append(tag, stored...)
	return string(stored) + strings.Repeat("\x00", -len(stored)&7)
}

func matrixElement(flags uint32, shape []int32, name string, parts ...string) string {
	head := element(6, []uint32{flags, 0})
	if shape != nil {
		head += element(5, shape)
	}
	return element(14, head+element(1, name)+strings.Join(parts, ""))
}

func matFile(arrays ...string) string {
	return fmt.Sprintf("%-124s\x01\x00MI", "MATLAB 5.0 MAT-file") + strings.Join(arrays, "")
}

var (
	// The indices and values have room for a fourth entry.
	sparseParts = element(5, []int32{0, 1, 0, 9}) + element(5, []int32{0, 2, 3})
	matlabFiles = map[string]string{
		matFile(matrixElement(6, []int32{2, 2}, "tiny", element(2, []byte{1, 2, 3, 4}))):                  "[1 3 2 4]",
		matFile(matrixElement(6, []int32{2, 2}, "short", element(3, []int16{1, 2, 3, -400}))):             "[1 3 2 -400]",
		matFile(matrixElement(5, []int32{2, 2}, "roomy", sparseParts, element(9, []float64{1, 2, 3, 9}))): "[1 3 2 0]",
		matFile(matrixElement(0x205, []int32{2, 2}, "logical", sparseParts, element(9, []byte{1, 1, 1}))): "[1 1 1 0]",
	}
	// A table is a handle, and its insides are bytes without a name.
	matlabTable = matFile(
		matrixElement(17, nil, "T", element(1, "MCOS"), element(1, "table"),
			matrixElement(13, []int32{2, 1}, "", element(6, []uint32{0xdd000000, 2}))),
		matrixElement(9, []int32{1, 8}, "", element(2, make([]byte, 8))))
)

func TestWhatOnlyMATLABWrites(t *testing.T) {
	for content, want := range matlabFiles {
		if file, values := readWhole(t, datatest.File(t, content)); fmt.Sprint(values) != want {
			t.Errorf("%s: got %v, want %s", file.Format, values, want)
		}
	}
	for content, says := range map[string]string{
		matlabTable: `only "T" (a MATLAB table, which is an object`,
		matFile(matrixElement(6, []int32{2, 3}, "A", element(2, []byte{1, 2, 3, 4}))):           "[2 3] and 4 values",
		matFile(matrixElement(5, []int32{2, 2}, "S", sparseParts, element(9, []float64{1, 2}))): "3 entries, 4 indices and 2",
		matFile(matrixElement(5, []int32{2, 3}, "S", sparseParts, element(9, []float64{1, 2}))): "3 column pointers for 3",
	} {
		_, _, err := ReadMatrix(datatest.File(t, content))
		datatest.Refused(t, err, says)
	}
}

func FuzzMATLAB(f *testing.F) {
	seeds := []string{matlabTable, fixtureContent(f, "v7.mat")}
	for content := range matlabFiles {
		seeds = append(seeds, content)
	}
	fuzzReaders(f, append(seeds, matFile(matrixElement(2, []int32{1, 1}, "s", element(5, []int32{2}), element(1, "a\x00"),
		matrixElement(6, []int32{2, 1}, "", element(9, []float64{1, 2})))))...)
}
