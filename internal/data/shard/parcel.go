package shard

import (
	"encoding/binary"
	"math"
	"slices"

	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/node/memory"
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
	cols, rows, low, high := p.lists(n)
	var unlike uint64
	for k, e := range p.batch {
		whole := int32(e.Value)
		cols[k], rows[k], low[k] = uint32(e.Col), uint32(e.Row), uint32(whole)
		unlike |= math.Float64bits(float64(whole)) ^ math.Float64bits(e.Value)
	}
	form := uint32(wholeValues)
	if unlike != 0 {
		form = splitValues(low, high, p.batch)
	}
	b := p.room(80 + 16*n)
	b = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, uint32(n)), form)
	b = appendList(appendList(appendList(b, cols), rows), low)
	if form == doubleValues {
		b = appendList(b, high)
	}
	p.slabs[len(p.slabs)-1], p.entries, p.batch = b, p.entries+n, p.batch[:0]
}

// splitValues sets the bits of values that are not all whole, and returns their form.
func splitValues(low, high []uint32, batch []Entry) uint32 {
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
func appendList(b []byte, numbers []uint32) []byte {
	least, most := int32(numbers[0]), int32(numbers[0])
	for _, number := range numbers {
		// These branches are seldom taken, which makes them faster than min and max.
		if int32(number) < least {
			least = int32(number)
		} else if int32(number) > most {
			most = int32(number)
		}
	}
	base, width := uint32(least), 4
	if span := uint32(most - least); span <= math.MaxUint8 {
		width = 1
	} else if span <= math.MaxUint16 {
		width = 2
	}
	b = binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(b, base), uint32(width))
	switch list := b[len(b):][:listBytes(width, len(numbers))]; width {
	case 1:
		narrow(list, numbers, base)
	case 2:
		narrow(memory.View[uint16](list), numbers, base)
	default:
		narrow(memory.View[uint32](list), numbers, base)
	}
	return b[:len(b)+listBytes(width, len(numbers))]
}

// cutList fills numbers from the list that begins b, and returns the rest. numbers is nil or has all n.
func cutList(numbers []uint32, b []byte, n int) []byte {
	base, width := binary.LittleEndian.Uint32(b), int(binary.LittleEndian.Uint32(b[4:]))
	switch list := b[8:][:listBytes(width, n)]; width {
	case 1:
		widen(numbers, list, base)
	case 2:
		widen(numbers, memory.View[uint16](list), base)
	default:
		widen(numbers, memory.View[uint32](list), base)
	}
	return b[8+listBytes(width, n):]
}

// listBytes keeps every list aligned.
func listBytes(width, n int) int { return (width*n + 7) &^ 7 }

func narrow[T uint8 | uint16 | uint32](list []T, numbers []uint32, base uint32) {
	list = list[:len(numbers)]
	for k, number := range numbers {
		list[k] = T(number - base)
	}
}

func widen[T uint8 | uint16 | uint32](numbers []uint32, list []T, base uint32) {
	for k, number := range list[:len(numbers)] {
		numbers[k] = base + uint32(number)
	}
}

// unpack sets the batch from the first of a slab, and returns the rest. If onlyCols is set, so is only Col.
func (p *parcel) unpack(slab []byte, onlyCols bool) []byte {
	n, form := int(binary.LittleEndian.Uint32(slab)), binary.LittleEndian.Uint32(slab[4:])
	cols, rows, low, high := p.lists(n)
	if onlyCols {
		rows, low, high = nil, nil, nil
	}
	if slab = cutList(low, cutList(rows, cutList(cols, slab[8:], n), n), n); form == doubleValues {
		slab = cutList(high, slab, n)
	}
	p.batch = slices.Grow(p.batch[:0], n)[:n]
	switch batch := p.batch[:len(cols)]; {
	case onlyCols:
		for k, col := range cols {
			batch[k].Col = int32(col)
		}
	case form == wholeValues:
		for k, col := range cols {
			batch[k] = Entry{Row: int32(rows[k]), Col: int32(col), Value: float64(int32(low[k]))}
		}
	case form == singleValues:
		for k, col := range cols {
			batch[k] = Entry{Row: int32(rows[k]), Col: int32(col), Value: float64(math.Float32frombits(low[k]))}
		}
	default:
		for k, col := range cols {
			value := math.Float64frombits(uint64(high[k])<<32 | uint64(low[k]))
			batch[k] = Entry{Row: int32(rows[k]), Col: int32(col), Value: value}
		}
	}
	return slab
}

// lists returns work space for the fields of n entries.
func (p *parcel) lists(n int) (cols, rows, low, high []uint32) {
	p.numbers = slices.Grow(p.numbers[:0], 4*n)[:4*n]
	return p.numbers[:n], p.numbers[n:][:n], p.numbers[2*n:][:n], p.numbers[3*n:][:n]
}
