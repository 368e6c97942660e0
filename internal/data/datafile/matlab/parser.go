package matlab

import (
	"encoding/binary"
	"fmt"
	"io"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/data/npy"
)

// The types of elements.
const (
	miUint8      = 2
	miDouble     = 9
	miMatrix     = 14
	miCompressed = 15
)

// numberTypes gives the key of npy.Types for each type of element that has one.
var numberTypes = map[uint32]string{
	1: "i1", miUint8: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", miDouble: "f8", 12: "i8", 13: "u8",
}

// element is a piece of the file, without its tag.
type element struct {
	kind         uint32
	offset, size int64
	small        []byte // the content, if it was in the tag
}

// parser goes through a row of elements, and never back. It keeps its first error, and returns zeros from then on.
type parser struct {
	table    *table.Table
	big      bool           // the byte order
	deflated array.Deflated // unless it is zero, offsets count within this part of the file, unpacked
	source   io.ReaderAt
	at, end  int64
	err      error
}

// open starts a source of the parser's own.
func (p *parser) open(file io.ReaderAt) {
	if p.source = file; p.deflated.Size > 0 {
		stream, err := p.deflated.Open(file)
		p.source = stream
		p.fail(err)
	}
}

func (p *parser) fail(err error) {
	if p.err == nil && err != nil {
		p.err = p.table.Explain(err)
	}
}

func (p *parser) damaged(why string) {
	if p.err == nil {
		p.err = p.table.Errorf("the MATLAB file is truncated or damaged (%s); copy, download or save it again", why)
	}
}

// verify compares the checksum of a compressed array, which the readers of its parts do not reach.
func (p *parser) verify() {
	if stream, is := p.source.(*array.Forward); is && p.err == nil {
		_, err := stream.Finish()
		p.fail(err)
	}
}

func (p *parser) read(offset, size int64) []byte {
	stored := array.Aligned(nil, int(size))
	if p.err == nil && size > 0 {
		_, err := p.source.ReadAt(stored, offset)
		p.fail(err)
	}
	return stored
}

// next reads a tag, and moves past its element.
func (p *parser) next() element {
	if p.at+8 > p.end {
		p.damaged("an element is missing")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if p.big {
		order = binary.BigEndian
	}
	tag := p.read(p.at, 8)
	e := element{kind: order.Uint32(tag), offset: p.at + 8, size: int64(order.Uint32(tag[4:]))}
	end := p.end
	// Up to four bytes may stand in the tag itself, with their count in the upper half of the type.
	if size := int64(e.kind >> 16); size > 0 {
		e, end = element{e.kind & 0xffff, p.at + 4, size, tag[4:][:min(size, 4)]}, p.at+8
	}
	if e.offset+e.size > end {
		p.damaged("an element is longer than what holds it")
	}
	if p.err != nil {
		return element{}
	}
	p.at += (e.offset + e.size - p.at + 7) &^ 7
	return e
}

// mostBytes bounds an element that is not data: a shape, a name, or the names of a struct's fields.
const mostBytes = 1 << 22

func (p *parser) bytes(e element) []byte {
	switch {
	case e.small != nil:
		return e.small
	case e.size > mostBytes:
		p.damaged("a name or a shape is too long")
		return nil
	}
	return p.read(e.offset, e.size)
}

func (p *parser) text() string { return string(p.bytes(p.next())) }

// numbers returns an element as a vector, without reading it.
func (p *parser) numbers(e element) *array.Stored {
	kind := numberTypes[e.kind]
	if kind == "" || e.size%int64(npy.Types[kind].Size) != 0 {
		p.damaged(fmt.Sprintf("%d bytes of the type %d stand for numbers", e.size, e.kind))
		kind, e.size = "u1", 0
	}
	shape := []int{int(e.size) / npy.Types[kind].Size}
	return &array.Stored{Header: npy.Header{Offset: e.offset, Type: kind, Shape: shape, BigEndian: p.big},
		Deflated: p.deflated}
}

func (p *parser) integers() []int { return p.integersOf(p.next()) }

func (p *parser) integersOf(e element) (all []int) {
	vector, stored := p.numbers(e), p.bytes(e)
	if p.err != nil {
		return nil
	}
	values := make([]float64, vector.Len())
	npy.Types[vector.Type].Decode(values, append(array.Aligned(nil, len(stored))[:0], stored...), p.big)
	for _, value := range values {
		all = append(all, int(value))
	}
	return all
}

// lastOf returns the last number of an element that has some.
func (p *parser) lastOf(e element) int {
	if size := int64(npy.Types[numberTypes[e.kind]].Size); e.small == nil {
		e.offset, e.size = e.offset+e.size-size, size
	}
	all := append([]int{0}, p.integersOf(e)...)
	return all[len(all)-1]
}
