package raw

import "unsafe"

// View is the inverse of Bytes. The memory must be aligned for T.
func View[T any](memory []byte) []T {
	var one T
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(memory))), len(memory)/int(unsafe.Sizeof(one)))
}
