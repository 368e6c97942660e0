package shard

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"dprg-mpi/internal/datafile/table"
	"dprg-mpi/internal/memory"
)

// Entry is one observed value. In what TestEntries returns, Row or Col is -1
// for an id that the training data lacks.
type Entry = table.Entry

// parcel holds entries in the order of their adding, packed without loss. Each batch of them is
// stored field by field, at the width that its range needs: a sorted file of counts takes 4 bytes an entry.
type parcel struct {
	slabs   [][]byte // each is sent as one message, and holds whole batches
	entries int      // in the slabs
	batch   []Entry  // not yet packed
	numbers []uint32 // work space
}

const slabBytes = 1 << 23

// The forms of a batch's values.
const (
	wholeValues = iota
	singleValues
	doubleValues
)

// pack stores the batch: its length and form, its columns, its rows, and its values in one or two lists.
func (p *parcel) pack() {
	n := len(p.batch)
	if n == 0 {
		return
	}
	p.numbers = slices.Grow(p.numbers[:0], 4*n)[:4*n]
	cols, rows, low, high := p.numbers[:n], p.numbers[n:][:n], p.numbers[2*n:][:n], p.numbers[3*n:][:n]
	var unlike uint64
	for k, e := range p.batch {
		whole := int32(e.Value)
		cols[k], rows[k], low[k] = uint32(e.Col), uint32(e.Row), uint32(whole)
		unlike |= math.Float64bits(float64(whole)) ^ math.Float64bits(e.Value)
	}
	form := byte(wholeValues)
	if unlike != 0 {
		form = splitValues(low, high, p.batch)
	}
	b := p.room(64 + 16*n)
	b = append(binary.LittleEndian.AppendUint32(b, uint32(n)), form)
	b = appendList(appendList(appendList(b, cols), rows), low)
	if form == doubleValues {
		b = appendList(b, high)
	}
	p.slabs[len(p.slabs)-1], p.entries, p.batch = b, p.entries+n, p.batch[:0]
}

// splitValues sets the bits of values that are not all whole, and returns their form.
func splitValues(low, high []uint32, batch []Entry) byte {
	if !slices.ContainsFunc(batch, func(e Entry) bool { return float64(float32(e.Value)) != e.Value }) {
		for k, e := range batch {
			low[k] = math.Float32bits(float32(e.Value))
		}
		return singleValues
	}
	for k, e := range batch {
		double := math.Float64bits(e.Value)
		low[k], high[k] = uint32(double), uint32(double>>32)
	}
	return doubleValues
}

// room returns the last slab, which has room for so many bytes. Slabs start small,
// since an agent has a parcel for each of the others.
func (p *parcel) room(size int) []byte {
	var last []byte
	if len(p.slabs) > 0 {
		last = p.slabs[len(p.slabs)-1]
	}
	if cap(last)-len(last) < size {
		last = memory.Make[byte](max(min(2*cap(last), slabBytes), size))[:0]
		p.slabs = append(p.slabs, last)
	}
	return last
}

// appendList appends the least of some numbers, a width, and what each has above the least in that many bytes.
// Four spare bytes end the list, so that every number can be written and read as four.
func appendList(b []byte, numbers []uint32) []byte {
	least, most := int32(numbers[0]), int32(numbers[0])
	for _, number := range numbers {
		least, most = min(least, int32(number)), max(most, int32(number))
	}
	width := (bits.Len32(uint32(most-least)) + 7) / 8
	b = append(binary.LittleEndian.AppendUint32(b, uint32(least)), byte(width))
	list := b[len(b):][:width*len(numbers)+4]
	for k, number := range numbers {
		binary.LittleEndian.PutUint32(list[k*width:], number-uint32(least))
	}
	return b[:len(b)+len(list)]
}

// packedList is a list of numbers as appendList wrote it.
type packedList struct {
	least, mask uint32
	width       int
	packed      []byte
}

func cutList(b []byte, n int) (packedList, []byte) {
	width := int(b[4])
	return packedList{binary.LittleEndian.Uint32(b), uint32(uint64(1)<<(8*width) - 1), width, b[5:]}, b[5+width*n+4:]
}

func (l packedList) at(k int) uint32 {
	return l.least + binary.LittleEndian.Uint32(l.packed[k*l.width:])&l.mask
}

// unpack returns the first batch of a slab in block, and the rest of the slab. If onlyCols is set, so is only Col.
func unpack(block []Entry, slab []byte, onlyCols bool) ([]Entry, []byte) {
	n, form := int(binary.LittleEndian.Uint32(slab)), slab[4]
	cols, slab := cutList(slab[5:], n)
	rows, slab := cutList(slab, n)
	low, slab := cutList(slab, n)
	var high packedList
	if form == doubleValues {
		high, slab = cutList(slab, n)
	}
	block = slices.Grow(block[:0], n)[:n]
	for k := range block {
		block[k].Col = int32(cols.at(k))
	}
	if onlyCols {
		return block, slab
	}
	for k := range block {
		switch block[k].Row = int32(rows.at(k)); form {
		case wholeValues:
			block[k].Value = float64(int32(low.at(k)))
		case singleValues:
			block[k].Value = float64(math.Float32frombits(low.at(k)))
		default:
			block[k].Value = math.Float64frombits(uint64(high.at(k))<<32 | uint64(low.at(k)))
		}
	}
	return block, slab
}
