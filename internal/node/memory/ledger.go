package memory

import (
	"crypto/rand"
	"encoding/binary"
	"io"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
)

// ledger is a file in the node's memory, where each rank notes how large it is about to grow.
// So a check needs no message, and may be made by some ranks only. A nil ledger is that of a lone process.
type ledger struct {
	file  *os.File
	rank  int
	ranks int
}

// entry is a rank's line in the ledger. That of a rank on another node is zero.
type entry struct{ Process, Resident int64 }

var shared atomic.Pointer[ledger]

// Ranks is what Share needs of a comm.Transport, whose package depends on this one.
type Ranks interface {
	Rank() int
	Size() int
	Broadcast(data []byte) []byte
	Sync()
}

// Share lets the ranks that have a node in common see each other's checks. Every rank calls it.
func Share(t Ranks) {
	if t.Size() == 1 {
		return
	}
	path := "/dev/shm/dprg-mpi-" + string(t.Broadcast([]byte(rand.Text())))
	if file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|syscall.O_NOFOLLOW, 0o600); err == nil {
		defer os.Remove(path) //nolint:errcheck // All but one rank find it gone.
		book := &ledger{file, t.Rank(), t.Size()}
		book.promise(0)
		shared.Store(book)
	}
	t.Sync()
}

func (l *ledger) promise(resident float64) {
	if l != nil {
		mine := entry{int64(os.Getpid()), int64(min(resident, 1<<60))}
		// Failure leaves the others to check as if this rank took nothing.
		_ = binary.Write(io.NewOffsetWriter(l.file, int64(l.rank*binary.Size(mine))), binary.NativeEndian, mine)
	}
}

// others returns the entries of the other ranks on this node.
func (l *ledger) others() []entry {
	if l == nil {
		return nil
	}
	entries := make([]entry, l.ranks)
	text := make([]byte, binary.Size(entries))
	_, _ = l.file.ReadAt(text, 0) // It ends after the node's last rank.
	_, _ = binary.Decode(text, binary.NativeEndian, entries)
	me := int64(os.Getpid())
	return slices.DeleteFunc(entries, func(e entry) bool { return e.Process == 0 || e.Process == me })
}
