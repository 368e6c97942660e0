package shard

import (
	"encoding/binary"
	"math"

	"dprg-mpi/internal/datafile/table"
)

// Entry is one observed value. In what TestEntries returns, Row or Col is -1
// for an id that the training data lacks.
type Entry = table.Entry

// parcel holds entries in the order of their adding, packed: indices as differences
// from the entry before, and values as narrow as they can be without loss. A sorted
// file of counts takes 3 or 4 bytes an entry.
type parcel struct {
	chunks   [][]byte // each is sent as one message, and holds whole entries
	last     []byte   // the chunk being filled
	row, col int32
	entries  int
}

const (
	chunkBytes = 1 << 18
	entryBytes = 2*binary.MaxVarintLen32 + 9 // at most
)

// A value is one of these bytes and then its bits, or else a whole number below them.
const (
	singleFollows = 254 + iota
	doubleFollows
)

func (p *parcel) add(e Entry) {
	if cap(p.last)-len(p.last) < entryBytes {
		// Chunks start small, since an agent has a parcel for each of the others.
		size := min(max(2*cap(p.last), 256), chunkBytes)
		p.seal()
		p.last = make([]byte, 0, size)
	}
	b := binary.AppendVarint(binary.AppendVarint(p.last, int64(e.Row-p.row)), int64(e.Col-p.col))
	bits := math.Float64bits(e.Value)
	if small := uint8(int32(e.Value)); small < singleFollows && math.Float64bits(float64(small)) == bits {
		b = append(b, small)
	} else if single := float32(e.Value); float64(single) == e.Value {
		b = binary.LittleEndian.AppendUint32(append(b, singleFollows), math.Float32bits(single))
	} else {
		b = binary.LittleEndian.AppendUint64(append(b, doubleFollows), bits)
	}
	p.last, p.row, p.col = b, e.Row, e.Col
	p.entries++
}

func (p *parcel) seal() {
	if len(p.last) > 0 {
		p.chunks, p.last = append(p.chunks, p.last), nil
	}
}

// unpack appends a chunk's entries to block. e is the entry before them.
func unpack(block []Entry, chunk []byte, e Entry) []Entry {
	for at := 0; at < len(chunk); {
		var step int32
		step, at = difference(chunk, at)
		e.Row += step
		step, at = difference(chunk, at)
		e.Col += step
		switch at++; chunk[at-1] {
		case singleFollows:
			e.Value, at = float64(math.Float32frombits(binary.LittleEndian.Uint32(chunk[at:]))), at+4
		case doubleFollows:
			e.Value, at = math.Float64frombits(binary.LittleEndian.Uint64(chunk[at:])), at+8
		default:
			e.Value = float64(chunk[at-1])
		}
		block = append(block, e)
	}
	return block
}

// difference is binary.Varint at an offset, short enough to be inlined.
func difference(chunk []byte, at int) (int32, int) {
	var zigzag uint32
	for shift := 0; ; shift += 7 {
		b := chunk[at]
		at++
		if zigzag |= uint32(b&0x7f) << shift; b < 0x80 {
			return int32(zigzag>>1) ^ -int32(zigzag&1), at
		}
	}
}
