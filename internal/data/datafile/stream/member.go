package stream

import (
	"errors"
	"hash/crc32"
	"io"
)

// Member is one file of a zip archive.
type Member struct {
	Name   string
	Offset int64 // of its data in the archive
	Size   int64 // unpacked
	CRC    uint32
}

var errChecksum = errors.New("the checksum differs")

// checked compares a member with what the archive says of it, as soon as its last byte has been read.
type checked struct {
	io.ReadCloser
	want Member
	size int64
	crc  uint32
}

func (c *checked) Read(p []byte) (int, error) {
	n, err := c.ReadCloser.Read(p)
	c.size, c.crc = c.size+int64(n), crc32.Update(c.crc, crc32.IEEETable, p[:n])
	if (c.size >= c.want.Size || errors.Is(err, io.EOF)) && (c.size != c.want.Size || c.crc != c.want.CRC) {
		return 0, errChecksum
	}
	return n, err
}

// mostVerified is the largest member that Verify reads. Beyond it one agent's pass would hold up all the others.
const mostVerified = 1 << 30

// Verify compares the checksum of an uncompressed member, which readers of ranges cannot do.
func (f File) Verify() error {
	if f.Member.Name == "" || f.Compression != "" || f.Size > mostVerified {
		return nil
	}
	in, err := f.Open(0)
	if err != nil {
		return err
	}
	defer in.Close()
	sum := crc32.NewIEEE()
	if _, err := io.CopyBuffer(sum, in, make([]byte, 1<<18)); err != nil {
		return err
	}
	if sum.Sum32() != f.Member.CRC {
		return f.Errorf("is damaged (%v); copy or download it again", errChecksum)
	}
	return nil
}
