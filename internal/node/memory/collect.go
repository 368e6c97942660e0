package memory

import (
	"runtime/debug"
	"runtime/metrics"
)

// Collect returns the garbage of a finished phase of work to the system, if the heap is large enough to matter.
// Go would otherwise let the heap double first, and the next phase would take its memory on top.
func Collect() {
	heap := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	if metrics.Read(heap); heap[0].Value.Uint64() > 2*trifle {
		debug.FreeOSMemory()
	}
}
