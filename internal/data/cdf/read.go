package cdf

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"dprg-mpi/internal/data/npy"
	"dprg-mpi/internal/message/phrase"
	"dprg-mpi/internal/node/memory"
)

var errTruncated = errors.New("the NetCDF file is truncated, or its header is damaged; copy or download it again")

// ReadHeader returns the variables of a file, once it is clear that the file holds all their values.
// Its error is in words that can follow the file's name.
func ReadHeader(file *io.SectionReader) ([]Variable, error) {
	p := &parser{in: bufio.NewReader(io.NewSectionReader(file, 0, file.Size())), left: file.Size()}
	if p.version = Version(p.bytes(4)); p.version == 0 {
		return nil, errors.New("is no classic NetCDF file")
	}
	records := p.count()
	var dimensions []dimension
	p.list(dimensionList, func() { dimensions = append(dimensions, dimension{p.name(), p.count()}) })
	p.attributes()
	var variables []Variable
	p.list(variableList, func() { variables = append(variables, p.variable(dimensions)) })
	if p.err != nil {
		return nil, p.err
	}
	// A writer that cannot go back to the header leaves all bits of the count set.
	streamed := records == math.MaxInt64 || p.version < 5 && records == math.MaxUint32
	placeRecords(variables, records, streamed, file.Size())
	for _, v := range variables {
		if err := v.checkPlace(file.Size()-p.left, file.Size()); err != nil {
			return nil, err
		}
	}
	return variables, nil
}

// placeRecords completes the variables whose first dimension is unlimited. Their values are interleaved:
// a record has those of one index, of each such variable in turn.
func placeRecords(variables []Variable, records int, streamed bool, fileSize int64) {
	var interleaved []*Variable
	var stride int64
	for k := range variables {
		if v := &variables[k]; len(v.Shape) > 0 && v.Shape[0] == 0 {
			interleaved, stride = append(interleaved, v), min(stride+padded(v.Stride), 1<<60)
		}
	}
	if len(interleaved) == 1 {
		stride = interleaved[0].Stride // A lone variable is not padded.
	}
	if streamed && stride > 0 {
		records = int(max(0, fileSize-interleaved[0].Offset) / stride)
	}
	for _, v := range interleaved {
		v.Shape[0], v.Stride = records, stride
	}
}

func (v *Variable) checkPlace(headerSize, fileSize int64) error {
	if v.bytesFrom(0) == 0 {
		return nil
	}
	end := float64(v.Offset) + v.bytesFrom(1)
	if len(v.Shape) > 0 {
		end += float64(v.Shape[0]-1) * float64(v.Stride)
	}
	switch {
	case v.Offset < headerSize:
		return damaged(phrase.Quote(v.Name) + " begins inside the header")
	case end > float64(fileSize):
		return fmt.Errorf("the file is truncated: %s ends at byte %.0f, and the whole file has %d; "+
			"copy or download it again", phrase.Quote(v.Name), end, fileSize)
	}
	return nil
}

func damaged(why string) error {
	return fmt.Errorf("the NetCDF header is damaged (%s); copy, download or write the file again", why)
}

// dimension has the size 0 if it is the unlimited one.
type dimension struct {
	name string
	size int
}

// parser keeps its first error, and returns zeros from then on.
type parser struct {
	in      io.Reader
	left    int64 // bytes of the file
	version int
	err     error
}

func (p *parser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// mostBytes bounds a name or an attribute, so that a damaged length in a huge file cannot take all memory.
const mostBytes = 1 << 26

// bytes returns the next n, aligned for any type, and passes over their padding.
func (p *parser) bytes(n int) []byte {
	if n > mostBytes || padded(int64(n)) > p.left {
		p.fail(errTruncated)
	}
	if p.err != nil {
		return nil
	}
	stored := memory.Bytes(make([]float64, n/8+1))[:padded(int64(n))]
	p.left -= int64(len(stored))
	if _, err := io.ReadFull(p.in, stored); err != nil {
		p.fail(fmt.Errorf("cannot be read: %w", err))
	}
	return stored[:n]
}

func (p *parser) number(wide bool) int {
	size := 4
	if wide {
		size = 8
	}
	var word [8]byte
	copy(word[8-size:], p.bytes(size))
	return int(min(binary.BigEndian.Uint64(word[:]), math.MaxInt64))
}

func (p *parser) count() int { return p.number(p.version == 5) }

func (p *parser) name() string { return string(p.bytes(p.count())) }

func (p *parser) kind() string {
	code := p.number(false)
	if code == 0 || code >= len(types) {
		p.fail(damaged(fmt.Sprintf("the type %d is unknown", code)))
		return Char
	}
	return types[code]
}

func (p *parser) list(tag int, item func()) {
	found, n := p.number(false), p.count()
	if found != tag && (found != 0 || n != 0) {
		p.fail(damaged("a list has the wrong tag"))
	}
	for ; n > 0 && p.err == nil; n-- {
		item()
	}
}

func (p *parser) attributes() map[string]Attribute {
	all := map[string]Attribute{}
	p.list(attributeList, func() {
		name, kind, n := p.name(), p.kind(), p.count()
		switch stored := p.bytes(min(n, mostBytes+1) * sizeOf(kind)); {
		case p.err != nil:
		case kind == Char:
			all[name] = Attribute{Text: strings.TrimRight(string(stored), "\x00")}
		case n > 0:
			all[name] = Attribute{Numbers: make([]float64, n), Real: kind[0] == 'f'}
			npy.Types[kind].Decode(all[name].Numbers, stored, true)
		}
	})
	return all
}

func (p *parser) variable(dimensions []dimension) Variable {
	v := Variable{Name: p.name()}
	for n := p.count(); n > 0 && p.err == nil; n-- {
		if id := p.count(); id >= len(dimensions) || dimensions[id].size == 0 && v.Shape != nil {
			p.fail(damaged(phrase.Quote(v.Name) + " has an impossible dimension"))
		} else {
			v.Dimensions, v.Shape = append(v.Dimensions, dimensions[id].name), append(v.Shape, dimensions[id].size)
		}
	}
	v.Attributes, v.Type = p.attributes(), p.kind()
	p.count() // The size, which is wrong from 4 GiB on, and follows from the shape.
	v.Offset, v.Stride = int64(p.number(p.version > 1)), int64(v.bytesFrom(1))
	return v
}

// Floats returns all values of a numeric variable without the unlimited dimension.
func (v *Variable) Floats(file io.ReaderAt) ([]float64, error) {
	element, numeric := npy.Types[v.Type]
	if !numeric {
		return nil, fmt.Errorf("%s is text", phrase.Quote(v.Name))
	}
	values := make([]float64, int(v.bytesFrom(0))/element.Size)
	stored := memory.Bytes(values)
	if v.Type != "f8" {
		stored = memory.Bytes(make([]float64, len(values)))[:len(values)*element.Size]
	}
	_, err := file.ReadAt(stored, v.Offset)
	element.Decode(values, stored, true)
	return values, err
}

// Strings splits values of the type Char into strings of at most width bytes.
func Strings(stored []byte, width int) (all []string) {
	for ; width > 0 && len(stored) >= width; stored = stored[width:] {
		text, _, _ := strings.Cut(string(stored[:width]), "\x00")
		all = append(all, strings.TrimRight(text, " "))
	}
	return all
}
