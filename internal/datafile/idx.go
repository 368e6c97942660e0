package datafile

import (
	"encoding/binary"
	"io"
)

// idxTypes maps the third byte of an IDX file to a key of elements.
var idxTypes = map[byte]string{0x08: "u1", 0x09: "i1", 0x0b: "i2", 0x0c: "i4", 0x0d: "f4", 0x0e: "f8"}

func isIDX(head []byte) bool {
	return len(head) >= 4 && head[0] == 0 && head[1] == 0 && idxTypes[head[2]] != "" && head[3] > 0
}

func (t *Table) inspectIDX(content io.Reader, size int64) error {
	word := make([]byte, 4)
	if err := t.readFull(content, word); err != nil {
		return err
	}
	sides := int(word[3])
	a := &Array{Offset: int64(4 + 4*sides), Type: idxTypes[word[2]], BigEndian: true}
	for range sides {
		if err := t.readFull(content, word); err != nil {
			return err
		}
		a.Shape = append(a.Shape, int(binary.BigEndian.Uint32(word)))
	}
	if a.Type == "u1" {
		a.Scale = 1.0 / 255
		t.noticef("IDX bytes were divided by 255")
	}
	return t.adopt(a, "IDX", size)
}
