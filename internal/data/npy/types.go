package npy

import (
	"encoding/binary"
	"math"
	"slices"
	"unsafe"

	"dprg-mpi/internal/numeric/kernel"
)

// Type is a type of number in a binary file.
type Type struct {
	Name   string
	Size   int
	decode func(dst []float64, raw []byte) // raw is aligned, and in this machine's byte order
}

// Types is keyed by NumPy's type codes.
var Types = map[string]Type{
	"f8": {"float64", 8, copyFloats}, "f4": {"float32", 4, widenSingles}, "f2": {"float16", 2, widenHalves},
	"i8": {"int64", 8, widen[int64]}, "i4": {"int32", 4, widen[int32]},
	"i2": {"int16", 2, widen[int16]}, "i1": {"int8", 1, widen[int8]},
	"u8": {"uint64", 8, widen[uint64]}, "u4": {"uint32", 4, widen[uint32]},
	"u2": {"uint16", 2, widen[uint16]}, "u1": {"uint8", 1, widen[uint8]}, "b1": {"bool", 1, widen[uint8]},
}

var machineIsBigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// Decode fills dst from raw, which is aligned for the type and may be changed. For float64, raw may be dst's own memory.
func (t Type) Decode(dst []float64, raw []byte, bigEndian bool) {
	if bigEndian != machineIsBigEndian && t.Size > 1 {
		for number := range slices.Chunk(raw, t.Size) {
			slices.Reverse(number)
		}
	}
	t.decode(dst, raw)
}

func copyFloats(dst []float64, raw []byte) {
	copy(dst, unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(raw))), len(dst)))
}

func widenSingles(dst []float64, raw []byte) {
	kernel.Float32s(unsafe.Slice((*float32)(unsafe.Pointer(unsafe.SliceData(raw))), len(dst))).Read(dst, 0)
}

func widen[T int64 | int32 | int16 | int8 | uint64 | uint32 | uint16 | uint8](dst []float64, raw []byte) {
	for k, value := range unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(raw))), len(dst)) {
		dst[k] = float64(value)
	}
}

func widenHalves(dst []float64, raw []byte) {
	for k := range dst {
		half := uint64(binary.NativeEndian.Uint16(raw[2*k:]))
		bits := half>>15<<63 | half&0x7fff<<42
		if half&0x7c00 == 0x7c00 {
			bits |= 0x7ff << 52
		}
		// The factor makes up for the smaller exponent bias, for subnormal numbers too.
		dst[k] = math.Float64frombits(bits) * 0x1p1008
	}
}
