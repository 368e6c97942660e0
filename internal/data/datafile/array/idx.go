package array

import (
	"encoding/binary"

	"dprg-mpi/internal/data/datafile/stream"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
)

// IDX is the format of MNIST.
type IDX struct{}

// idxTypes maps the third byte of an IDX file to a key of npy.Types.
var idxTypes = map[byte]string{0x08: "u1", 0x09: "i1", 0x0b: "i2", 0x0c: "i4", 0x0d: "f4", 0x0e: "f8"}

// Recognizes implements table.Format.
func (IDX) Recognizes(_ stream.File, head []byte) bool {
	return len(head) >= 4 && head[0] == 0 && head[1] == 0 && idxTypes[head[2]] != "" && head[3] > 0
}

// Inspect implements table.Format.
func (IDX) Inspect(t *table.Table, _ table.Options) error {
	in, err := t.Open(0)
	if err != nil {
		return err
	}
	defer in.Close()
	word := make([]byte, 4)
	if err := t.ReadFull(in, word); err != nil {
		return err
	}
	sides := int(word[3])
	a := npy.Header{Offset: int64(4 + 4*sides), Type: idxTypes[word[2]], BigEndian: true}
	for range sides {
		if err := t.ReadFull(in, word); err != nil {
			return err
		}
		a.Shape = append(a.Shape, int(binary.BigEndian.Uint32(word)))
	}
	if a.Type == "u1" {
		t.Scale = 1.0 / 255
		t.Noticef("IDX bytes were divided by 255")
	}
	return adoptAlone(t, a, "IDX")
}
