package memory

import (
	"syscall"
	"unsafe"
)

// Make is make([]T, n) for a large array that will be filled soon. It asks for huge pages, which spare
// 511 of 512 page faults. In a virtual machine those can take longer than the work on the array.
func Make[T any](n int) []T {
	const hugePage = 1 << 21
	s := make([]T, n)
	if size := uintptr(n) * unsafe.Sizeof(*new(T)); size >= hugePage/2 {
		// The range is rounded outwards, which keeps it within the heap: that is reserved in far larger units.
		start := uintptr(unsafe.Pointer(&s[0]))
		from, to := start&^(hugePage-1), (start+size+hugePage-1)&^(hugePage-1)
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, from, to-from, syscall.MADV_HUGEPAGE) // It is only a hint.
	}
	return s
}
