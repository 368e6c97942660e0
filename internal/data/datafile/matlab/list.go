package matlab

import (
	"bytes"
	"io"

	"dprg-mpi/internal/data/datafile/array"
	"dprg-mpi/internal/data/datafile/container"
	"dprg-mpi/internal/data/datafile/table"
	"dprg-mpi/internal/message/phrase"
)

// The classes of arrays, and the flags beside them.
const (
	mxCell   = 1
	mxStruct = 2
	mxObject = 3
	mxChar   = 4
	mxSparse = 5
	mxUint64 = 15 // the last of the numeric classes
	mxOpaque = 17 // an object of a classdef class, such as a table

	logicalFlag = 1 << 9
	complexFlag = 1 << 11
)

// mostDepth is how far structs within structs are searched.
const mostDepth = 8

// list returns the file's arrays, with the fields of a single struct in its place.
func list(t *table.Table, file *io.SectionReader) (all []variable, err error) {
	top := parser{table: t, source: file, end: file.Size()}
	top.big, top.at = ending(top.read(0, headerSize)) == bigEndian, headerSize
	for top.at < top.end && top.err == nil {
		e, p := top.next(), top
		if e.kind == miCompressed {
			// Nothing inflates to more than 1032 times its size, and a compressed element has no padding.
			top.at, p.deflated, p.at, p.end = e.offset+e.size, array.Deflated{Offset: e.offset, Size: e.size}, 0, 1032*e.size
			p.open(file)
			e = p.next()
		}
		if all = p.describe(all, e, "", 0); p.err != nil {
			return nil, p.err
		}
	}
	return all, top.err
}

// describe appends what an element holds. The array has the name given, or else its own.
func (p *parser) describe(all []variable, e element, name string, depth int) []variable {
	if e.kind != miMatrix {
		p.damaged("an element is no array")
	}
	if p.err != nil || e.size == 0 {
		return all
	}
	in := *p
	in.at, in.end = e.offset, e.offset+e.size
	defer func() { p.err = in.err }()
	flags := append(in.integers(), 0)[0]
	class, v := flags&0xff, variable{logical: flags&logicalFlag != 0}
	if class != mxOpaque {
		v.Shape = in.shape()
	}
	if v.Name = in.text(); name != "" {
		v.Name = name
	}
	switch {
	case in.err != nil, v.Name == "": // A nameless array holds the insides of the objects.
		return all
	case class == mxStruct && v.Shape[0] == 1 && array.Width(v.Shape) == 1 && depth < mostDepth:
		return in.fields(all, v.Name, depth+1)
	}
	if v.Unusable = in.unusable(class); v.Unusable == "" && flags&complexFlag != 0 {
		v.Unusable = container.Complex
	}
	if class == mxObject {
		v.Shape = nil // One object may hold a whole matrix.
	}
	v.sparse, v.Aside, v.parser = class == mxSparse, class == mxChar, in
	return append(all, v)
}

func (p *parser) shape() []int {
	shape := p.integers()
	for _, side := range shape {
		if side < 0 {
			shape = nil
		}
	}
	if len(shape) == 0 {
		p.damaged("an array has no shape")
	}
	return shape
}

func (p *parser) fields(all []variable, parent string, depth int) []variable {
	length := append(p.integers(), 0)[0]
	for names := p.bytes(p.next()); length > 0 && len(names) >= length && p.err == nil; names = names[length:] {
		name, _, _ := bytes.Cut(names[:length], []byte{0})
		all = p.describe(all, p.next(), parent+"."+string(name), depth)
	}
	return all
}

// unusable says what an array is, unless it is of numbers. The parser is at the element after the name.
func (p *parser) unusable(class int) string {
	switch {
	case class == mxCell:
		return "a cell array"
	case class == mxStruct:
		return "an array of structs"
	case class == mxChar:
		return "text"
	case class >= mxSparse && class <= mxUint64:
		return ""
	case class == mxOpaque:
		p.text() // the kind of object system
		fallthrough
	case class == mxObject:
		return Object(p.text())
	}
	return Object("function_handle")
}

// Object words an object of a class for container.Candidate.Unusable.
func Object(class string) string {
	if class == "table" || class == "timetable" {
		return "a MATLAB " + class + ", which is an object; table2array gives its numbers"
	}
	return "a MATLAB object of the class " + phrase.Quote(class)
}
