// Package cdf reads and writes the header of a classic NetCDF file, in the forms CDF-1, CDF-2 and CDF-5 of
// Unidata's and PnetCDF's file format specifications. All numbers in such a file are big-endian.
package cdf

import (
	"bytes"
	"slices"

	"dprg-mpi/internal/data/npy"
)

// Variable is an array in a file.
type Variable struct {
	Name       string
	Dimensions []string
	Shape      []int
	Type       string // a key of npy.Types, or Char
	Attributes map[string]Attribute

	Offset int64 // of the first value
	Stride int64 // bytes from one index of the first dimension to the next
}

// Attribute is a string, or some numbers.
type Attribute struct {
	Text    string
	Numbers []float64
	Real    bool // whether the numbers have a floating-point type
}

// Char is the type of text, whose last dimension counts the bytes of a string.
const Char = "char"

// types is indexed by the file's codes. Those after f8 belong to CDF-5.
var types = []string{1: "i1", Char, "i2", "i4", "f4", "f8", "u1", "u2", "u4", "i8", "u8"}

// The tags that begin the lists of a header.
const (
	dimensionList = 10
	variableList  = 11
	attributeList = 12
)

// Version returns 1, 2 or 5 for the first bytes of a classic NetCDF file, and otherwise 0.
func Version(head []byte) int {
	if len(head) < 4 || !bytes.HasPrefix(head, []byte("CDF")) || !slices.Contains([]byte{1, 2, 5}, head[3]) {
		return 0
	}
	return int(head[3])
}

func sizeOf(kind string) int { return max(npy.Types[kind].Size, 1) }

// bytesFrom is the size of the values at one index of the dimensions before axis. As a float it cannot overflow.
func (v *Variable) bytesFrom(axis int) float64 {
	n := float64(sizeOf(v.Type))
	for _, side := range v.Shape[min(axis, len(v.Shape)):] {
		n = min(n*float64(side), 1<<60)
	}
	return n
}

func padded(n int64) int64 { return (n + 3) &^ 3 }
