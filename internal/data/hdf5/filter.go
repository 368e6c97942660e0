package hdf5

// #include "library.h"
import "C"

import (
	"sync"
	"unsafe"

	"github.com/klauspost/compress/zstd"
)

// h5py and hdf5plugin carry these two filters themselves, so a system's libhdf5 rarely has them.

//export filterLZF
func filterLZF(expected, size C.size_t, room *C.size_t, chunk *unsafe.Pointer) C.size_t {
	unpacked = unpackLZF(unpacked[:0], unsafe.Slice((*byte)(*chunk), size))
	// The library would fill up a short chunk with whatever follows it in memory.
	if len(unpacked) < int(expected) {
		return 0
	}
	return replaceChunk(room, chunk)
}

//export filterZstd
func filterZstd(size C.size_t, room *C.size_t, chunk *unsafe.Pointer) C.size_t {
	decoder, err := zstdDecoder()
	if err == nil {
		unpacked, err = decoder.DecodeAll(unsafe.Slice((*byte)(*chunk), size), unpacked[:0])
	}
	if err != nil {
		return 0
	}
	return replaceChunk(room, chunk)
}

var (
	unpacked    []byte
	zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
		return zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(1<<32))
	})
)

// replaceChunk hands unpacked to the library, and returns its size. 0 means failure.
func replaceChunk(room *C.size_t, chunk *unsafe.Pointer) C.size_t {
	size := C.size_t(len(unpacked))
	memory := C.h5allocate_memory(size, false)
	if memory == nil {
		return 0
	}
	copy(unsafe.Slice((*byte)(memory), size), unpacked)
	C.h5free_memory(*chunk)
	*chunk, *room = memory, size
	return size
}
