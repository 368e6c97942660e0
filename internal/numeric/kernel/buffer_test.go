package kernel

import (
	"fmt"
	"os"
	"syscall"
	"testing"
)

func TestNoRoomForABufferOfTheBLASIsNoticed(t *testing.T) {
	var pages uint64
	var usual, set syscall.Rlimit
	sizes, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(sizes), &pages); err != nil || syscall.Getrlimit(syscall.RLIMIT_AS, &usual) != nil {
		t.Skip("the address space cannot be measured")
	}
	tight := syscall.Rlimit{Cur: pages*uint64(os.Getpagesize()) + 100<<20, Max: usual.Max}
	_, _ = syscall.Setrlimit(syscall.RLIMIT_AS, &tight), syscall.Getrlimit(syscall.RLIMIT_AS, &set)
	roomy := roomForBuffer()
	_ = syscall.Setrlimit(syscall.RLIMIT_AS, &usual)
	if set != tight {
		t.Skip("an emulator ignores the limit")
	}
	if roomy || !roomForBuffer() {
		t.Errorf("with 100 MiB to spare there is room: %v; without a limit: %v", roomy, roomForBuffer())
	}
}
