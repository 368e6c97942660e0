package memory

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"syscall"
	"unsafe"
)

// Collect returns the garbage of a finished phase of work to the system, if the heap is large enough to matter.
// Go would otherwise let the heap double first, and the next phase would take its memory on top.
func Collect() {
	if heapMatters() {
		debug.FreeOSMemory()
	}
}

// Frugally runs work that makes much garbage in small pieces, and lets the heap grow by only a tenth meanwhile.
func Frugally(work func()) {
	if Collect(); heapMatters() {
		defer debug.SetGCPercent(debug.SetGCPercent(10))
	}
	work()
}

func heapMatters() bool {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	metrics.Read(heap)
	return heap[0].Value.Uint64() > 2*trifle
}

// Release gives the system the pages of a part of an array, whose values are then lost. The collector frees only
// whole arrays.
func Release[T int32 | float64](part []T) {
	bytes, page := Bytes(part), os.Getpagesize()
	if skip := -int(uintptr(unsafe.Pointer(unsafe.SliceData(bytes)))) & (page - 1); len(bytes) > skip+page {
		_ = syscall.Madvise(bytes[skip:][:(len(bytes)-skip)&^(page-1)], syscall.MADV_DONTNEED) // It only saves memory.
	}
}
