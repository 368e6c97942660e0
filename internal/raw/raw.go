// Package raw shows a slice as the bytes that hold it, for messages, files and checksums.
package raw

import "unsafe"

// Bytes returns the memory of values, which must be free of pointers.
func Bytes[T any](values []T) []byte {
	var one T
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), len(values)*int(unsafe.Sizeof(one)))
}
